import { compose, type Homography, IDENTITY, translation } from '../image/homography.ts';
import type { Picture } from '../image/picture.ts';
import { cropPicture } from '../image/resample.ts';
import { type Frame, type Samples, type Stack, sharedSamples } from '../image/stack.ts';
import { InputError } from '../numeric/input-error.ts';
import type { MotionModel } from '../register/alignment.ts';
import { createRandom, type Random } from '../sampling/random.ts';
import type { Bending, BendingOptions } from './bending.ts';
import { drawBending } from './bending.ts';
import { withForeground } from './foreground.ts';
import { type Boundary, blur, boxKernel, lensKernel, sampleScene } from './optics.ts';

export interface SimulationOptions extends BendingOptions {
  /** Scene pixels to a frame pixel, along each axis. 2 by default. */
  readonly scale?: number;
  /** 8 by default. */
  readonly frames?: number;
  /** The optics' Gaussian width in frame pixels, 0.35 by default. The sensor's pixel is added. */
  readonly blurSigma?: number;
  /** A box of this many scene pixels, in place of both the optics and the sensor's pixel. */
  readonly boxWidth?: number;
  /** In the scene's units. 2 by default. */
  readonly noiseStd?: number;
  /** Translation by default. The first frame does not move. */
  readonly motion?: MotionModel;
  /** The largest shift along each axis, in frame pixels. 2 by default. */
  readonly drift?: number;
  /** The largest turn in degrees, for rigid motion and above; it sizes the other distortions too. 1 by default. */
  readonly rotation?: number;
  /** Each frame's motion, in place of `frames` random ones. */
  readonly toReference?: readonly Homography[];
  /** The largest change of exposure, as a share. */
  readonly flicker?: number;
  /** The share of the sensor's pixels that are stuck at the scene's brightest value. */
  readonly hotPixels?: number;
  /** A bright disc crosses the middle half of the frames. */
  readonly movingObject?: boolean;
  /** The most by which a foreground moves against what it hides, in frame pixels. None by default. */
  readonly foreground?: number;
  /** Values are rounded and clipped to 8 or 16 bits, and never rescaled. 32, the default, is float. */
  readonly bits?: 8 | 16 | 32;
  /** Frame pixels on each side of the scene that the reference does not see. */
  readonly margin?: number;
  /** How the scene continues past its borders. Mirrored by default. */
  readonly boundary?: Boundary;
  readonly seed?: number;
}

export interface Simulation {
  readonly stack: Stack;
  readonly toReference: Homography[];
  /** What each frame does besides. The foreground's own motion is not in it. */
  readonly bendings: (Bending | null)[];
  /** Each frame's exposure, relative to the first's. */
  readonly gains: number[];
  /** The part of the scene that a perfect reconstruction shows. */
  readonly truth: Picture;
  readonly scale: number;
  readonly noiseStd: number;
  /** Null for a box. */
  readonly blurSigma: number | null;
  readonly boxWidth: number | null;
}

/** The problem of Féron, Orieux and Giovannelli: five frames, at known shifts of whole scene pixels. */
export const PAPER_PROBLEM: SimulationOptions = {
  scale: 2,
  boxWidth: 5,
  boundary: 'periodic',
  noiseStd: 1,
  toReference: [0, 1, 2, 3, 0].map((corner) => translation((corner % 2) / 2 - 0.25, (corner >> 1) / 2 - 0.25)),
};

/** As a record, so that the compiler keeps it complete. */
const KNOWN_OPTIONS: Readonly<Record<keyof SimulationOptions, true>> = {
  scale: true,
  frames: true,
  blurSigma: true,
  boxWidth: true,
  noiseStd: true,
  motion: true,
  drift: true,
  rotation: true,
  toReference: true,
  flicker: true,
  hotPixels: true,
  movingObject: true,
  foreground: true,
  parallax: true,
  rollingShutter: true,
  turbulence: true,
  bits: true,
  margin: true,
  boundary: true,
  seed: true,
};

/** A misspelt option would leave its default in force, and the stack would not be the one that was meant. */
function checkOptions(options: SimulationOptions): void {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(KNOWN_OPTIONS, name));
  if (unknown === undefined) return;
  throw new InputError(`The simulator has no option "${unknown}". It has ${Object.keys(KNOWN_OPTIONS).join(', ')}.`);
}

const FOREGROUND_STREAM = 2_000_000;

function drawMotion(random: Random, width: number, height: number, options: SimulationOptions): Homography {
  const { motion = 'translation', drift = 2, rotation = 1 } = options;
  const upTo = (most: number): number => most * (2 * random.uniform() - 1);
  const shift = translation(upTo(drift), upTo(drift));
  if (motion === 'translation') return shift;
  const radians = (rotation * Math.PI) / 180;
  const angle = upTo(radians);
  const turn = [Math.cos(angle), -Math.sin(angle), 0, Math.sin(angle), Math.cos(angle), 0, 0, 0, 1];
  const strain = (): number => (motion === 'rigid' ? 0 : upTo(radians / 2));
  const tilt = (): number => (motion === 'homography' ? upTo(radians / Math.max(width, height)) : 0);
  const distortion = [1 + strain(), strain(), 0, strain(), 1 + strain(), 0, tilt(), tilt(), 1];
  const [x, y] = [(width - 1) / 2, (height - 1) / 2];
  return compose(shift, translation(x, y), turn, distortion, translation(-x, -y));
}

/** Paints the disc, when it has gone `progress` of the way from left to right. */
function addMovingObject({ width, height, channels, data }: Picture, progress: number, brightness: number): void {
  const radius = Math.min(width, height) / 12;
  const [centreX, centreY] = [width * (0.15 + 0.7 * progress), height * (0.35 + 0.3 * progress)];
  for (let index = 0; index < data.length; index++) {
    const pixel = Math.floor(index / channels);
    const inside = radius + 0.5 - Math.hypot((pixel % width) - centreX, Math.floor(pixel / width) - centreY);
    if (inside > 0) data[index] += Math.min(1, inside) * (brightness - data[index]);
  }
}

function digitise(values: Float32Array, bits: 8 | 16 | 32): Samples {
  if (bits === 32) {
    const floats = sharedSamples(Float32Array, values.length);
    floats.set(values);
    return floats;
  }
  const samples = bits === 8 ? sharedSamples(Uint8Array, values.length) : sharedSamples(Uint16Array, values.length);
  const top = 2 ** bits - 1;
  for (let index = 0; index < values.length; index++)
    samples[index] = Math.max(0, Math.min(top, Math.round(values[index])));
  return samples;
}

/** Photographs a scene several times: blur, motion, sampling, and then the faults of a real sensor. */
export function simulateStack(scene: Picture, options: SimulationOptions = {}): Simulation {
  checkOptions(options);
  const { scale = 2, blurSigma = 0.35, boxWidth, noiseStd = 2, flicker = 0, hotPixels = 0 } = options;
  const { bits = 32, margin = 0, boundary = 'mirror', seed = 1, foreground = 0 } = options;
  const { channels } = scene;
  const [width, height] = [scene.width, scene.height].map((side) => Math.floor(side / scale) - 2 * margin);
  if (width < 1 || height < 1) {
    throw new InputError(
      `A picture of ${scene.width}×${scene.height} pixels is too small to simulate at scale ${scale}.`,
    );
  }
  const cut = (from: Picture, border: number): Picture => {
    const [x, wide, tall] = [margin - border, width + 2 * border, height + 2 * border].map((length) => length * scale);
    return wide === scene.width && tall === scene.height
      ? from
      : cropPicture(from, { x, y: x, width: wide, height: tall });
  };
  const kernel = boxWidth ? boxKernel(boxWidth) : lensKernel(blurSigma, scale);
  const first = foreground ? withForeground(scene, [0, 0]) : scene;
  const blurred = blur(cut(first, margin), kernel, boundary);
  const seenIn = (index: number): Picture => {
    if (!foreground || index === 0) return blurred;
    const random = createRandom(seed, FOREGROUND_STREAM, index);
    const shift = [0, 1].map(() => foreground * scale * (2 * random.uniform() - 1));
    return blur(cut(withForeground(scene, shift), margin), kernel, boundary);
  };
  const firstCentre = scale * margin + (scale - 1) / 2;
  const referenceToScene = [scale, 0, firstCentre, 0, scale, firstCentre, 0, 0, 1];

  const camera = createRandom(seed, 0);
  const count = options.toReference?.length ?? options.frames ?? 8;
  const toReference = Array.from(
    { length: count },
    (_, index) => options.toReference?.[index] ?? (index === 0 ? IDENTITY : drawMotion(camera, width, height, options)),
  );
  const bendings = toReference.map((motion, index) => drawBending(options, { width, height }, motion, seed, index));
  const gains = toReference.map((_, index) => (index === 0 ? 1 : 1 + flicker * (2 * camera.uniform() - 1)));
  const stuck = Array.from({ length: Math.round(hotPixels * width * height) }, () => camera.bits() % (width * height));
  const brightest = hotPixels || options.movingObject ? scene.data.reduce((most, value) => Math.max(most, value)) : 0;

  const frames = toReference.map((motion, index): Frame => {
    const data = sampleScene(
      seenIn(index),
      compose(referenceToScene, motion),
      width,
      height,
      boundary,
      bendings[index],
    );
    const progress = 2 * ((index + 0.5) / count - 0.25);
    if (options.movingObject && index > 0 && progress >= 0 && progress <= 1) {
      addMovingObject({ width, height, channels, data }, progress, 0.9 * brightest);
    }
    const random = createRandom(seed, index + 1);
    for (let at = 0; at < data.length; at++)
      data[at] = gains[index] * data[at] + (noiseStd && noiseStd * random.normal());
    for (const pixel of stuck) data.fill(brightest, pixel * channels, (pixel + 1) * channels);
    const name = `frame-${String(index).padStart(Math.max(2, String(count - 1).length), '0')}`;
    return { name, number: index + 1, width, height, channels, bits, samples: digitise(data, bits) };
  });
  const stack = { name: 'Simulation', frames, leftOut: [], metadata: {}, warnings: [] };
  return {
    stack,
    toReference,
    bendings,
    gains,
    truth: cut(first, 0),
    scale,
    noiseStd,
    blurSigma: boxWidth ? null : blurSigma,
    boxWidth: boxWidth ?? null,
  };
}
