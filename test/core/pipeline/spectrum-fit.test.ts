import { expect, test } from 'vitest';
import { ovalnessOf, shapeIn } from '../../../src-core/estimate/blur/choose-shape.ts';
import { fitSpectrum } from '../../../src-core/estimate/blur/spectrum-fit.ts';
import { discResponse } from '../../../src-core/model/optics/optics.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

/** A photograph's spectrum far above the noise, with this share of a disc's rings in the logarithm of its power. */
function spectrumWith(share) {
  const random = createRandom(2);
  const step = (2 * Math.PI) / 24;
  const orders = Array.from({ length: 13 * 25 }, (_, at) => [Math.floor(at / 25), (at % 25) - 12]);
  return orders
    .filter(([u, v]) => Math.hypot(u, v) > 2.1 && Math.hypot(u, v) <= 12)
    .map(([u, v]) => {
      const radius = step * Math.hypot(u, v);
      const rings = (discResponse(3 * (radius - 0.15)) ** 2 + discResponse(3 * (radius + 0.15)) ** 2) / 2;
      const optics = rings ** share * (1 + (1.5 * radius) ** 3.5) ** (share - 1);
      return {
        across: u * step,
        down: v * step,
        power: (2e4 * radius ** -2.2 * optics + 1) * Math.exp(0.3 * random.normal()),
      };
    });
}

test('blind rings show a disc', () => {
  expect(shapeIn(fitSpectrum(spectrumWith(1), 2)).disc).toBeCloseTo(3, 1);
});

test('a ripple in a clear spectrum, which a disc fits only somewhat better, does not', () => {
  const fits = fitSpectrum(spectrumWith(0.47), 2);
  expect(fits.disc.misfit).toBeLessThan(0.88 * fits.round.misfit);
  expect(shapeIn(fits)).toBeNull();
});

/** A spectrum whose power at each frequency, in radians a frame pixel, is the noise's plus `scene`. */
function spectrumOf(scene) {
  const random = createRandom(3);
  return spectrumWith(0).map(({ across, down }) => ({
    across,
    down,
    power: (scene(across, down) + 1) * Math.exp(0.2 * random.normal()),
  }));
}

const photograph = (across, down) => 2e4 * Math.hypot(across, down) ** -2.2;

test('an oval blur shows, but a scene that runs one way says nothing of the other', () => {
  const stretched = (variance) =>
    spectrumOf((across, down) => photograph(across, down) * Math.exp(-variance * down ** 2));
  expect(shapeIn(fitSpectrum(stretched(0.8), 2)).spread[2]).toBeCloseTo(0.8, 1);
  expect(shapeIn(fitSpectrum(stretched(17), 2))).toBeNull();
});

test('an oval is undone by degrees as it grows plain, and never by more than it is there', () => {
  const variances = Array.from({ length: 16 }, (_, step) => step / 50);
  const fits = variances.map((variance) =>
    fitSpectrum(
      spectrumOf((across, down) => photograph(across, down) * Math.exp(-variance * down ** 2)),
      2,
    ),
  );
  const stretches = fits.map((each) => shapeIn(each)?.spread[2] ?? 0);
  expect([ovalnessOf(fits[0]), stretches[0]]).toEqual([0, 0]);
  expect(stretches.at(-1)).toBeGreaterThan(0.26);
  for (const [step, stretch] of stretches.entries()) {
    expect(stretch).toBeLessThanOrEqual(variances[step] + 0.02);
    expect(stretch - (stretches[step - 1] ?? 0)).toBeLessThan(0.07);
  }
});

test('a soft scene whose power falls as a wide disc would make it, but has no rings, shows none', () => {
  const ringless = (across, down) => {
    const reach = 3.5 * Math.hypot(across, down);
    return (
      photograph(across, down) * (reach < 2.6 ? discResponse(reach) ** 2 : discResponse(2.6) ** 2 * (2.6 / reach) ** 4)
    );
  };
  const fits = fitSpectrum(spectrumOf(ringless), 2);
  expect(fits.ringless().misfit).toBeLessThan(fits.disc.misfit);
  expect(shapeIn(fits)).toBeNull();
});

test("the peak of a shutter's slats is not the shoulder of a disc", () => {
  const slats = (across, down) => 60 * Math.exp(-(across ** 2 + (Math.abs(down) - 1.6) ** 2) / 0.12);
  const soft = (across, down) => (photograph(across, down) / 100) * Math.exp(-0.2 * (across ** 2 + down ** 2));
  const fits = fitSpectrum(
    spectrumOf((across, down) => soft(across, down) * (1 + slats(across, down))),
    2,
  );
  expect(fits.disc.misfit).toBeLessThan(0.88 * fits.round.misfit);
  expect(shapeIn(fits)).toBeNull();
});
