// Small stacks with a known answer, each drawn at random with one kind of trouble.

import { translation } from '../../src-core/image/homography.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import type { Frame, Stack } from '../../src-core/image/stack.ts';
import { clamp } from '../../src-core/numeric/statistics.ts';
import type { Random } from '../../src-core/sampling/random.ts';
import { createRandom } from '../../src-core/sampling/random.ts';
import { blur, lensKernel, sampleScene } from '../../src-core/simulation/optics.ts';
import { clouds } from '../../src-core/simulation/scene/clouds.ts';
import type { SimulationOptions } from '../../src-core/simulation/simulate-stack.ts';
import { simulateStack } from '../../src-core/simulation/simulate-stack.ts';
import { between, oneOf, spreadBetween } from './chance.ts';
import type { Sources } from './scenes.ts';
import { drawBlobs, drawClip, drawPage, drawRuling, drawStill, drawStrands, ffmpeg } from './scenes.ts';

export interface TroubledStack {
  readonly trouble: string;
  readonly stack: Stack;
  readonly truth: Picture;
  readonly scale: number;
  /** Of round Gaussian optics, in frame pixels. Null for any other blur. */
  readonly blurSigma: number | null;
}

/** In the result's pixels: its side, and the scene around it. Every scale divides both. */
const SIDE = 216;
const MARGIN = 24;
const WHOLE = SIDE + 2 * MARGIN;

/** What all troubles start from. */
interface Setting {
  readonly random: Random;
  readonly sources: Sources;
  readonly camera: Required<Pick<SimulationOptions, 'scale' | 'frames' | 'blurSigma' | 'noiseStd'>> & SimulationOptions;
  scene(): Picture;
}

type Shot = Pick<TroubledStack, 'stack' | 'truth' | 'blurSigma'>;

/** The mean of copies of a scene, at these offsets. */
function smear(scene: Picture, offsets: readonly (readonly number[])[]): Picture {
  const data = new Float32Array(scene.data.length);
  for (const [x, y] of offsets) {
    sampleScene(scene, translation(x, y), WHOLE, WHOLE, 'mirror').forEach((value, at) => {
      data[at] += value / offsets.length;
    });
  }
  return { ...scene, data };
}

function streak(length: number, angle: number): number[][] {
  const count = Math.ceil(length) + 1;
  return Array.from({ length: count }, (_, index) =>
    [Math.cos(angle), Math.sin(angle)].map((part) => part * length * ((index + 0.5) / count - 0.5)),
  );
}

/** A sunflower's seeds, which fill a disc evenly. Each has its opposite, so that the centre stays. */
function disc(radius: number): number[][] {
  const count = Math.ceil(8 + 1.5 * radius ** 2);
  return Array.from({ length: 2 * count }, (_, index) => {
    const seed = index >> 1;
    const angle = 2.39996 * seed + Math.PI * index;
    return [Math.cos(angle), Math.sin(angle)].map((part) => part * radius * Math.sqrt((seed + 0.5) / count));
  });
}

const soften = (scene: Picture, sigma: number): Picture => blur(scene, lensKernel(sigma, 1), 'mirror');

function withFrames(shot: Shot, frames: readonly Frame[]): Shot {
  const numbered = frames.map((frame, index) => ({ ...frame, name: `frame-${index}`, number: index + 1 }));
  return { ...shot, stack: { ...shot.stack, frames: numbered } };
}

/** Each frame from a scene and a camera of its own. `truth` is what they all stand for. */
function frameByFrame(
  { camera }: Setting,
  truth: Picture,
  draw: (index: number) => [Picture, SimulationOptions],
): Shot {
  const whole = simulateStack(truth, camera);
  const frames = whole.toReference.map((motion, index) => {
    const [scene, options] = draw(index);
    const seed = 100 * (camera.seed ?? 0) + index;
    return simulateStack(scene, { ...camera, toReference: [motion], seed, ...options }).stack.frames[0];
  });
  return withFrames({ ...whole, blurSigma: null }, frames);
}

function throughLens({ camera, scene }: Setting, offsets: number[][]): Shot {
  const truth = scene();
  const { stack } = simulateStack(smear(truth, offsets), { ...camera, blurSigma: 0.6 * camera.blurSigma });
  return { stack, truth: simulateStack(truth, { ...camera, frames: 1 }).truth, blurSigma: null };
}

function compressed(shot: Shot, encoding: readonly string[], marks: Partial<Frame> = {}): Shot {
  const { frames } = shot.stack;
  const [{ width, height }] = frames;
  const raw = ['-f', 'rawvideo', '-pix_fmt', 'gray'];
  const pixels = Buffer.concat(frames.map(({ samples }) => Uint8Array.from(samples)));
  const encoded = ffmpeg([...raw, '-s', `${width}x${height}`, '-i', '-', ...encoding, '-f', 'nut', '-'], pixels);
  const decoded = ffmpeg(['-i', '-', '-fps_mode', 'passthrough', ...raw, '-'], encoded);
  const cut = (index: number): Uint8Array =>
    Uint8Array.from(decoded.subarray(index * width * height).subarray(0, width * height));
  return withFrames(
    shot,
    frames.map((frame, index) => ({ ...frame, ...marks, samples: cut(index) })),
  );
}

function plain({ camera, scene }: Setting, options: SimulationOptions = {}): Shot {
  return simulateStack(scene(), { ...camera, ...options });
}

function processed(shot: Shot, change: (frame: Picture) => Float32Array): Shot {
  const frames = shot.stack.frames.map((frame) => {
    const { width, height, samples } = frame;
    return { ...frame, samples: change({ width, height, channels: 1, data: Float32Array.from(samples) }) };
  });
  return withFrames(shot, frames);
}

const jpegQuality = (random: Random): string[] => ['-c:v', 'mjpeg', '-q:v', `${2 + (random.bits() % 4)}`];

const TROUBLES: Record<string, (setting: Setting) => Shot> = {
  none: plain,
  'soft optics': (setting) => plain(setting, { blurSigma: spreadBetween(setting.random, 0.4, 1) }),
  'very soft optics': (setting) => plain(setting, { blurSigma: between(setting.random, 0.9, 1.7) }),
  defocus: (setting) => throughLens(setting, disc(setting.camera.scale * between(setting.random, 0.7, 2.2))),
  astigmatism: (setting) => {
    const { random, camera } = setting;
    return throughLens(setting, streak(camera.scale * between(random, 1, 3), between(random, 0, Math.PI)));
  },
  shake: (setting) => {
    const { random, camera } = setting;
    const [truth, longest] = [setting.scene(), camera.scale * between(random, 1, 4)];
    return frameByFrame(setting, truth, () => [
      smear(truth, streak(longest * random.uniform() ** 1.5, between(random, 0, Math.PI))),
      {},
    ]);
  },
  turbulence: (setting) => {
    const { random, camera } = setting;
    const [truth, turbulence] = [setting.scene(), between(random, 0.3, 0.9)];
    return frameByFrame({ ...setting, camera: { ...camera, frames: 24, drift: 0, rotation: 0 } }, truth, () => [
      truth,
      { turbulence, blurSigma: between(random, 0.3, 1.1) },
    ]);
  },
  'soft background': ({ random, camera, scene }) => {
    const [subject, behind] = [scene(), soften(scene(), spreadBetween(random, 1.2, 6))];
    const [shift, level] = [100 * random.uniform(), between(random, 0, 0.22)];
    const data = behind.data.map((value, at) => {
      const depth = clouds((at % WHOLE) / 70 + shift, at / WHOLE / 70, 2) - level;
      return value + (0.5 + 0.5 * Math.tanh(200 * depth)) * (subject.data[at] - value);
    });
    return simulateStack({ ...subject, data }, camera);
  },
  'soft scene': ({ random, camera, scene }) =>
    simulateStack(soften(scene(), camera.scale * spreadBetween(random, 1, 3.5)), {
      ...camera,
      noiseStd: spreadBetween(random, 2, 14),
      bits: 32,
      ...(random.uniform() < 0.7 && { drift: 0, rotation: 0 }),
    }),
  blobs: ({ random, camera }) =>
    simulateStack(drawBlobs(random, WHOLE, camera.scale * spreadBetween(random, 0.9, 2.5)), { ...camera, bits: 32 }),
  strands: ({ random, camera }) =>
    simulateStack(drawStrands(random, WHOLE), { ...camera, blurSigma: between(random, 0.25, 0.7), bits: 32 }),
  ruling: ({ random, camera }) => simulateStack(drawRuling(random, WHOLE, camera.scale), { ...camera, rotation: 0 }),
  print: ({ random, camera }) => simulateStack(drawPage(random, WHOLE, camera.scale), camera),
  foreground: (setting) =>
    plain(setting, { foreground: spreadBetween(setting.random, 1, 8), parallax: between(setting.random, 0, 3) }),
  bracket: (setting) => {
    const { random, camera } = setting;
    const [scene, peak, step] = [setting.scene(), between(random, 300, 600), between(random, 2.5, 4.5)];
    const exposed = (gain: number): Picture => ({
      ...scene,
      data: scene.data.map((value) => gain * (6 + peak * (value / 255) ** 2)),
    });
    const few = { frames: oneOf(random, [3, 6, 9]), noiseStd: spreadBetween(random, 0.6, 3) };
    const shot = frameByFrame({ ...setting, camera: { ...camera, ...few } }, exposed(1), (index) => [
      exposed([1, 1 / step, step][index % 3]),
      {},
    ]);
    return { ...shot, blurSigma: camera.blurSigma };
  },
  'missing pixels': (setting) => {
    const { random } = setting;
    const share = between(random, 0.05, 0.6);
    return processed(plain(setting, { bits: 32 }), ({ data }) =>
      data.map((value) => (random.uniform() < share ? Number.NaN : value)),
    );
  },
  'photon noise': ({ random, camera, scene }) => {
    const [sharp, photons] = [scene(), spreadBetween(random, 0.5, 10)];
    const seen = random.uniform() < 0.5 ? sharp : soften(sharp, camera.scale * between(random, 0.5, 2.5));
    const light = { ...seen, data: seen.data.map((value) => 3 + value ** 2 / 255) };
    const drift = oneOf(random, [0, camera.drift]);
    return processed(simulateStack(light, { ...camera, drift, rotation: 0, noiseStd: 1, bits: 32 }), ({ data }) =>
      data.map((value) => value + Math.sqrt(Math.max(0, value) / photons) * random.normal()),
    );
  },
  'many frames': (setting) => plain(setting, { frames: Math.round(spreadBetween(setting.random, 25, 64)) }),
  JPEG: (setting) => compressed(plain(setting), jpegQuality(setting.random)),
  'sharpened JPEG': (setting) => {
    const amount = between(setting.random, 0.3, 1);
    const shot = processed(plain(setting), (frame) =>
      soften(frame, 1).data.map((soft, at) => Math.round(clamp(soft + (1 + amount) * (frame.data[at] - soft), 0, 255))),
    );
    return { ...compressed(shot, jpegQuality(setting.random)), blurSigma: null };
  },
  'H.264': (setting) => {
    const quality = ['-crf', `${15 + (setting.random.bits() % 11)}`];
    const shot = plain(setting, { noiseStd: spreadBetween(setting.random, 0.5, 3) });
    return compressed(shot, ['-c:v', 'libx264', '-threads', '1', '-pix_fmt', 'yuv420p', ...quality], {
      isPredicted: true,
    });
  },
  'real motion': (setting) => {
    const { random, sources, camera } = setting;
    const clip = sources.videos.length > 0 ? drawClip(random, sources, WHOLE, camera.frames) : [];
    if (clip.length < 3) return TROUBLES.foreground(setting);
    const steady = { frames: clip.length, drift: 0, rotation: 0, noiseStd: spreadBetween(random, 0.1, 2) };
    const shot = frameByFrame({ ...setting, camera: { ...camera, ...steady } }, clip[0], (index) => [clip[index], {}]);
    return { ...shot, blurSigma: camera.blurSigma };
  },
};

/** What cameras usually suffer from comes more often than the rest. */
const USUAL = ['none', 'none', 'none', 'real motion', 'real motion', 'astigmatism', 'soft background'];
const TURNS = [...Object.keys(TROUBLES), ...USUAL];
const SCALES = [1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 6];

export function drawTroubledStack(sources: Sources, seed: number, index: number): TroubledStack {
  const random = createRandom(seed, index);
  const scale = oneOf(random, SCALES);
  const camera = {
    scale,
    frames: Math.round(between(random, 3, 18)),
    blurSigma: between(random, 0.1, 0.55),
    noiseStd: spreadBetween(random, 0.6, 8),
    motion: 'rigid',
    drift: spreadBetween(random, 0.6, 3),
    rotation: spreadBetween(random, 0.05, 0.6),
    bits: 8,
    margin: MARGIN / scale,
    seed: random.bits() % 1e6,
  } as const;
  const trouble = TURNS[index % TURNS.length];
  const { stack, truth, blurSigma } = TROUBLES[trouble]({
    random,
    sources,
    camera,
    scene: () => drawStill(random, sources, WHOLE),
  });
  return { trouble, stack, truth, scale, blurSigma };
}
