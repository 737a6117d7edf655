import { describe, expect, it } from 'vitest';
import { compose, IDENTITY, mapPoint, translation } from '../../../src-core/image/homography.ts';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { MOTION_MODELS, motionBasis } from '../../../src-core/register/motion-models.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { drawScene } from '../../../src-core/simulation/scene/draw-scene.ts';
import { simulateStack } from '../../../src-core/simulation/simulate-stack.ts';
import { align, paint, stackOf, starField, terrain, withValues, worstError } from './scenes.ts';

const land = terrain(400);
const shoot = (options, scene = land) => simulateStack(scene, { frames: 5, margin: 40, ...options });
const about = (centre, degrees, zoom = 1) => {
  const [cosine, sine] = [Math.cos, Math.sin].map((part) => zoom * part((degrees * Math.PI) / 180));
  return compose(
    translation(centre, centre),
    [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1],
    translation(-centre, -centre),
  );
};

async function expectRecovered(simulation, model, pixels = 0.05, settings = {}) {
  const alignment = await align(simulation.stack, settings);
  expect(worstError(alignment, simulation)).toBeLessThan(pixels);
  expect(alignment.model).toBe(model);
  return alignment;
}

describe('the motion model', () => {
  it.each(MOTION_MODELS)('is found to be %s', (motion) => expectRecovered(shoot({ motion, rotation: 2 }), motion));

  it('is not fooled by aliasing', () =>
    expectRecovered(
      shoot({ scale: 4, margin: 4, blurSigma: 0, noiseStd: 0.2, frames: 8 }, drawScene(384, 240, 1)),
      'translation',
    ));

  it('follows a zoom in the last frame alone', () => {
    const toReference = [...shoot({ frames: 9 }).toReference, about(60, 0, 0.86)];
    return expectRecovered(shoot({ toReference }), 'affine', 0.1);
  });

  it('keeps to the form that is asked for, and warns if that is too simple', async () => {
    const { stack } = shoot({ motion: 'homography', rotation: 3 });
    const [shifted, turned, skewed] = await Promise.all(
      MOTION_MODELS.slice(0, 3).map((motion) => align(stack, { motion })),
    );
    expect(shifted.frames[1].toReference.filter((_, entry) => entry !== 2 && entry !== 5).map(Math.abs)).toEqual([
      1, 0, 0, 1, 0, 0, 1,
    ]);
    const [a, b, , c, d] = turned.frames[1].toReference;
    expect(Math.hypot(a - d, b + c, a * a + b * b - 1)).toBeLessThan(1e-12);
    expect(skewed.frames[1].toReference.slice(6).map(Math.abs)).toEqual([0, 0, 1]);
    expect(shifted.warnings).toEqual([expect.stringContaining('Set the motion to homography')]);
  });

  it('has a generator for each degree of freedom', () => {
    expect(MOTION_MODELS.map((model) => motionBasis(model).length)).toEqual([2, 3, 6, 8]);
    const turn = about(0, 1e-4).map((entry, index) => (entry - IDENTITY[index]) / ((1e-4 * Math.PI) / 180));
    for (const [index, entry] of motionBasis('rigid')[2].entries()) expect(turn[index]).toBeCloseTo(entry, 4);
  });
});

describe('registration copes with', () => {
  it('a drift of a third of the frame, and ten degrees', () => {
    const moves = [
      [40.3, -39.6, 0],
      [-38.2, 40.1, 10],
      [2.5, 1.1, -10],
      [39.4, 0.7, -6],
    ];
    const toReference = [
      IDENTITY,
      ...moves.map(([dx, dy, degrees]) => compose(translation(dx, dy), about(60, degrees))),
    ];
    return expectRecovered(shoot({ toReference }), 'rigid');
  });

  it('a drift of more than half of the frame', () =>
    expectRecovered(
      shoot({ margin: 68, toReference: [IDENTITY, translation(37.5, 2.2), translation(1.4, -36.3)] }),
      'translation',
      0.1,
    ));

  it('a wall, whose bricks nearly repeat', () => {
    const mortar = (position, period) => Math.exp(-(((((position % period) + period) % period) - period / 2) ** 2) / 6);
    const wall = paint(
      400,
      400,
      (x, y) =>
        60 + 120 * mortar(x + 2e-4 * x * x, 31) + 120 * mortar(y + 1e-4 * y * y, 47) + 0.15 * land.data[400 * y + x],
    );
    return expectRecovered(shoot({ frames: 12, drift: 35, motion: 'rigid', rotation: 7 }, wall), 'rigid');
  });

  it('noise as strong as the scene', () =>
    expectRecovered(shoot({ noiseStd: 45, drift: 12, margin: 12 }), 'translation', 0.25));

  it('a turning field of sharp stars, with hot pixels', async () => {
    const options = { motion: 'rigid', rotation: 8, drift: 10, noiseStd: 4, hotPixels: 0.002, blurSigma: 0.45 };
    const { frames } = await expectRecovered(shoot(options, starField(400, 200)), 'rigid', 0.08);
    for (const { gain } of frames) expect(gain).toBeCloseTo(1, 1);
  });

  it('hot pixels that outshine a faint scene', () => {
    const simulation = shoot({ drift: 1.5, noiseStd: 6 });
    const frames = simulation.stack.frames.map((frame) =>
      withValues(frame, (value, index) => (index % 151 === 0 ? 60000 : value)),
    );
    return expectRecovered({ ...simulation, stack: stackOf(frames) }, 'translation');
  });

  it('a moving object and changes of exposure', async () => {
    const simulation = shoot({ frames: 8, movingObject: true, flicker: 0.3 });
    const frames = simulation.stack.frames.map((frame, index) => withValues(frame, (value) => value + 7 * index));
    const alignment = await expectRecovered({ ...simulation, stack: stackOf(frames) }, 'translation');
    alignment.frames.forEach(({ gain, offset }, index) => {
      expect(Math.abs(gain - simulation.gains[index])).toBeLessThan(0.01);
      expect(Math.abs(offset - 7 * index)).toBeLessThan(1.5);
    });
  });

  it('a textured object that fills a quarter of the frame', () => {
    const simulation = shoot({});
    const object = terrain(60, 60, 3);
    const frames = simulation.stack.frames.map((frame, step) =>
      withValues(frame, (value, index) => {
        const [x, y] = [(index % 120) - 20 - 4 * step, Math.floor(index / 120) - 30 + step];
        return x >= 0 && y >= 0 && x < 60 && y < 60 ? object.data[y * 60 + x] : value;
      }),
    );
    return expectRecovered({ ...simulation, stack: stackOf(frames) }, 'translation');
  });

  it('a small planet in an empty sky', () => {
    const planet = paint(
      400,
      400,
      (x, y) => 10 + Math.max(0, Math.min(1, 14 - Math.hypot(x - 200, y - 200) / 3)) * (120 + 25 * Math.sin(y / 4)),
    );
    return expectRecovered(shoot({ noiseStd: 8, drift: 20 }, planet), 'translation', 0.12);
  });

  it('scattered NaN, and a masked cloud', () => {
    const simulation = shoot({});
    const random = createRandom(2);
    const frames = simulation.stack.frames.map((frame, step) => {
      const flags = new Uint8Array(120 * 120).map((_, index) =>
        Math.abs((index % 120) - 25 * step) < 25 ? PixelFlag.missing : 0,
      );
      return {
        ...withValues(frame, (value, index) => (flags[index] ? 1e4 : random.uniform() < 0.05 ? Number.NaN : value)),
        flags,
      };
    });
    return expectRecovered({ ...simulation, stack: stackOf(frames) }, 'translation');
  });

  it('a colour mosaic', () => {
    const simulation = shoot({ drift: 3 });
    const tint = (index) => [1, 0.55, 0.55, 0.2][(index % 2) + 2 * (Math.floor(index / 120) % 2)];
    const frames = simulation.stack.frames.map((frame) => ({
      ...withValues(frame, (value, index) => value * tint(index)),
      mosaic: 'RGGB',
    }));
    return expectRecovered({ ...simulation, stack: stackOf(frames) }, 'translation');
  });

  it('8-bit colour', () => expectRecovered(shoot({ bits: 8, margin: 4 }, drawScene(250, 170, 3)), 'translation'));

  it.each([
    [49, 57],
    [21, 17],
    [150, 14],
  ])('frames of %i×%i', async (width, height) => {
    const simulation = shoot({ margin: 3, drift: 1.5, noiseStd: 1 }, terrain(2 * width + 12, 2 * height + 12));
    expect(worstError(await align(simulation.stack), simulation)).toBeLessThan(0.15);
  });
});

describe('large frames', () => {
  const toReference = [IDENTITY, compose(translation(3.3, -1.6), about(400, 0.5)), translation(-210.4, 160.7)];
  const simulation = simulateStack(terrain(900, 700), { scale: 1, toReference, blurSigma: 0.5 });

  it('are matched in patches', () => expectRecovered(simulation, 'rigid'));

  it('are matched around a region, even one that has drifted out of its surround', async () => {
    const { frames } = await align(simulation.stack, { roi: '300,350,64,64' });
    frames.forEach(({ used, toReference: found }, index) => {
      const point = index === 2 ? [540, 220] : [330, 380];
      const [[x, y], [u, v]] = [mapPoint(found, ...point), mapPoint(toReference[index], ...point)];
      expect(used).toBe(true);
      expect(Math.hypot(x - u, y - v)).toBeLessThan(0.05);
    });
  });
});

it('follows the region, where that moves apart from the rest', async () => {
  const [still, moving] = [0, 5.25].map(
    (dx) => shoot({ margin: 4, scale: 1, toReference: [IDENTITY, translation(dx, 0)] }).stack.frames,
  );
  const frames = still.map((frame, step) =>
    withValues(frame, (value, index) => (index % 392 < 150 ? moving[step].samples[index] : value)),
  );
  const shiftAt = async (settings) =>
    (await align(stackOf(frames), { motion: 'translation', ...settings })).frames[1].toReference[2];
  expect(await shiftAt({ roi: '30,150,64,64' })).toBeCloseTo(5.25, 1);
  expect(await shiftAt({ roi: '280,150,64,64' })).toBeCloseTo(0, 1);
});
