import { expect, test } from 'vitest';
import { fitSpectrum, shapeIn } from '../../../src-core/estimate/blur/spectrum-fit.ts';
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
