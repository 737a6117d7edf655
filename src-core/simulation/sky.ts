// A night at a telescope: stars of known place and flux over a nebula and a galaxy, through changing air.

import type { Homography } from '../image/homography.ts';
import { compose, invert, mapPoint, translation } from '../image/homography.ts';
import type { Picture } from '../image/picture.ts';
import type { Size } from '../image/regions.ts';
import type { Frame, Mosaic, Stack } from '../image/stack.ts';
import { colourAt, sharedSamples } from '../image/stack.ts';
import { FWHM_PER_SIGMA } from '../model/optics/spread.ts';
import { clamp } from '../numeric/statistics.ts';
import type { Random } from '../sampling/random.ts';
import { createRandom } from '../sampling/random.ts';
import { clouds } from './scene/clouds.ts';

export interface SkyOptions {
  /** Of a frame. 240 × 180 by default. */
  readonly width?: number;
  readonly height?: number;
  /** 12 by default. */
  readonly frames?: number;
  /** One for every 200 pixels by default, nearly all of them faint. */
  readonly stars?: number;
  /** The flux of the faintest, in counts. 80 by default, which is about the least that the frames show. */
  readonly faintest?: number;
  /** Small galaxies, with fluxes like the stars'. None by default. */
  readonly smallGalaxies?: number;
  /** The usual width of a star at half its height, in pixels. 2.6 by default. */
  readonly seeing?: number;
  /** The largest shift along each axis, in pixels. 4 by default. */
  readonly drift?: number;
  /** Whether there are a nebula and a galaxy. They are there by default. */
  readonly deepSky?: boolean;
  /** Changing air and haze, trailing, a meridian flip, moonlight, rays and a satellite. They are there by default. */
  readonly troubles?: boolean;
  /** The share of the sensor's pixels that are hot. 0.003 by default. */
  readonly hotPixels?: number;
  /** Grey by default. */
  readonly sensor?: 'grey' | 'colour' | Mosaic;
  /** Stars that change: each one's index, from the brightest, and what its flux is multiplied by in each frame. */
  readonly variables?: readonly { readonly star: number; readonly brightness: readonly number[] }[];
  readonly seed?: number;
}

/** In the first frame's pixels and counts. A colour sensor sees `flux` times each of `tint`, whose mean is 1. */
export interface TrueStar {
  readonly x: number;
  readonly y: number;
  readonly flux: number;
  readonly tint: readonly number[];
}

/** An oval Gaussian. */
export interface TrueGalaxy extends TrueStar {
  /** Its standard deviations in pixels, and the angle of the first. */
  readonly along: number;
  readonly across: number;
  readonly angle: number;
}

export interface SkySimulation {
  readonly stack: Stack;
  readonly toReference: Homography[];
  readonly stars: TrueStar[];
  readonly smallGalaxies: TrueGalaxy[];
  /** Where the galaxy's core is, which is no star. */
  readonly galaxy: readonly [number, number] | null;
}

/** How one frame shows a star: a Moffat function, drawn out along a trail. */
interface Air {
  readonly radius: number;
  readonly trail: readonly [number, number];
  readonly transparency: number;
}

const SKY = 700;
const PEDESTAL = 400;
const READ_NOISE = 6;
const MOFFAT_POWER = 3;
/** Of the Moffat function's radius, at that power. */
const WIDTH_PER_RADIUS = 1.02;
const BRIGHTEST = 2e6;
/** There are twice as many stars down to each 2.3 times less flux. */
const COUNT_POWER = 0.83;
const NEBULA_TINT = [1.4, 0.8, 0.8];

function drawStars(random: Random, { width, height }: Size, count: number, faintest: number): TrueStar[] {
  return Array.from({ length: count }, (_, index) => {
    const redness = 0.3 * (2 * random.uniform() - 1);
    const flux = Math.min(BRIGHTEST, faintest * (count / (index + random.uniform())) ** (1 / COUNT_POWER));
    return {
      x: width * random.uniform() - 0.5,
      y: height * random.uniform() - 0.5,
      flux,
      tint: [1 + redness, 1, 1 - redness],
    };
  });
}

/** None is wider than the seeing, so each makes a spot much like a star's. */
function drawGalaxies(random: Random, size: Size, count: number, faintest: number, seeing: number): TrueGalaxy[] {
  return drawStars(random, size, count, faintest).map((star) => {
    const along = (seeing / FWHM_PER_SIGMA) * (0.5 + 0.5 * random.uniform());
    return { ...star, along, across: along * (0.4 + 0.6 * random.uniform()), angle: Math.PI * random.uniform() };
  });
}

/** Nine points with a galaxy's moments, by Gauss–Hermite quadrature. The seeing hides the difference. */
function pointsOf({ x, y, flux, tint, along, across, angle }: TrueGalaxy): TrueStar[] {
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  const nodes = [-Math.sqrt(3), 0, Math.sqrt(3)];
  const weightOf = (node: number): number => (node === 0 ? 2 / 3 : 1 / 6);
  return nodes.flatMap((u) =>
    nodes.map((v) => ({
      x: x + u * along * cosine - v * across * sine,
      y: y + u * along * sine + v * across * cosine,
      flux: flux * weightOf(u) * weightOf(v),
      tint,
    })),
  );
}

function addStar(
  { width, height, channels, data }: Picture,
  { radius, trail, transparency }: Air,
  [x, y]: readonly number[],
  { flux, tint }: TrueStar,
): void {
  const reach = Math.ceil(radius * Math.max(3, flux ** (0.5 / MOFFAT_POWER)) + Math.hypot(...trail));
  // Nine points in the pixel, each at its own place along the trail.
  const points = [4, 0, 8, 6, 2, 7, 1, 5, 3].flatMap((step, index) =>
    [-1, 1].map((side) =>
      [0, 1].map(
        (axis) => ((axis ? Math.floor(index / 3) : index % 3) - 1) / 3 + (side * (step - 4) * trail[axis]) / 9,
      ),
    ),
  );
  const peak = (transparency * flux * (MOFFAT_POWER - 1)) / (Math.PI * radius ** 2 * points.length);
  for (let row = Math.max(0, Math.round(y) - reach); row <= Math.min(height - 1, y + reach); row++) {
    for (let column = Math.max(0, Math.round(x) - reach); column <= Math.min(width - 1, x + reach); column++) {
      let light = 0;
      for (const point of points) {
        const base = 1 + ((column + point[0] - x) ** 2 + (row + point[1] - y) ** 2) / radius ** 2;
        light += peak / (base * base * base);
      }
      for (let colour = 0; colour < channels; colour++)
        data[(row * width + column) * channels + colour] += light * (channels > 1 ? tint[colour] : 1);
    }
  }
}

/** The nebula lies to the left. Neither has detail that the air would change by much. */
function deepSkyAt(
  x: number,
  y: number,
  { width }: Size,
  galaxy: readonly number[],
  seeing: number,
  seed: number,
): number {
  const cloud = clouds(x / (20 * seeing) + 7 * seed, y / (20 * seeing) + 3 * seed, 4) + 0.55 - (1.6 * x) / width;
  const [along, across] = [
    0.8 * (x - galaxy[0]) + 0.6 * (y - galaxy[1]),
    0.8 * (y - galaxy[1]) - 0.6 * (x - galaxy[0]),
  ];
  return (
    900 * Math.max(0, cloud) ** 1.5 + 2500 * Math.exp(-Math.hypot(along / (1.2 * seeing), across / (0.8 * seeing), 0.8))
  );
}

function addTransients({ width, height, channels, data }: Picture, random: Random, hasSatellite: boolean): void {
  const light = (x: number, y: number, amount: number): void => {
    if (x < 0 || y < 0 || x >= width || y >= height) return;
    for (let colour = 0; colour < channels; colour++) data[(y * width + x) * channels + colour] += amount;
  };
  for (let ray = 0; ray < (width * height) / 8000; ray++) {
    const [x, y, heading] = [width, height, 2 * Math.PI].map((range) => range * random.uniform());
    for (let step = random.bits() % 4; step >= 0; step--)
      light(
        Math.floor(x + step * Math.cos(heading)),
        Math.floor(y + step * Math.sin(heading)),
        4000 * random.uniform(),
      );
  }
  for (let x = 0; hasSatellite && x < width; x++) {
    const centre = height * (0.2 + (0.5 * x) / width);
    for (let y = Math.round(centre) - 4; y < centre + 4; y++) light(x, y, 500 * Math.exp(-((y - centre) ** 2) / 2.5));
  }
}

function drawMotion(random: Random, { width, height }: Size, drift: number, degrees: number): Homography {
  const [cosine, sine] = [Math.cos, Math.sin].map((wave) => wave((degrees * Math.PI) / 180));
  const [x, y] = [(width - 1) / 2, (height - 1) / 2];
  const [across, down] = [0, 1].map(() => drift * (2 * random.uniform() - 1));
  return compose(translation(x + across, y + down), [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1], translation(-x, -y));
}

export function simulateSky(options: SkyOptions = {}): SkySimulation {
  const { width = 240, height = 180, frames: count = 12, seeing = 2.6, drift = 4, sensor = 'grey', seed = 1 } = options;
  const {
    stars: starCount = Math.round((width * height) / 200),
    faintest = 80,
    deepSky = true,
    troubles = true,
    hotPixels = 0.003,
  } = options;
  const size = { width, height };
  const mosaic = sensor === 'grey' || sensor === 'colour' ? undefined : sensor;
  const colours = sensor === 'grey' ? 1 : 3;
  const night = createRandom(seed, 0);
  const stars = drawStars(night, size, starCount, faintest);
  const galaxy = deepSky ? ([0.75 * width, 0.3 * height] as const) : null;
  const hot = Array.from({ length: Math.round(hotPixels * width * height) }, () => [
    night.bits() % (width * height),
    200 * 60 ** night.uniform(),
  ]);
  const toReference = Array.from({ length: count }, (_, index) =>
    drawMotion(night, size, index === 0 ? 0 : drift, troubles ? 0.05 * index + (index > 0.6 * count ? 180 : 0) : 0),
  );
  const smallGalaxies = drawGalaxies(night, size, options.smallGalaxies ?? 0, faintest, seeing);
  const points = [...stars, ...smallGalaxies.flatMap(pointsOf)];

  const frames = toReference.map((motion, index): Frame => {
    const random = createRandom(seed, index + 1);
    const upTo = (most: number): number => Number(troubles) * most * (2 * random.uniform() - 1);
    const trailing = index % 3 === 2 ? seeing : 0;
    const air: Air = {
      radius: (seeing * (1 + upTo(0.2))) / WIDTH_PER_RADIUS,
      trail: [upTo(trailing), upTo(trailing)],
      transparency: index === 0 ? 1 : 1 - Math.abs(upTo(0.3)),
    };
    const [moonlight, tilt] = [Math.abs(upTo(200)), upTo(80)];
    const light: Picture = { ...size, channels: colours, data: new Float32Array(width * height * colours) };
    for (let pixel = 0; pixel < width * height; pixel++) {
      const [x, y] = mapPoint(motion, pixel % width, Math.floor(pixel / width));
      const deep = galaxy ? air.transparency * deepSkyAt(x, y, size, galaxy, seeing, seed) : 0;
      for (let colour = 0; colour < colours; colour++)
        light.data[pixel * colours + colour] =
          SKY + moonlight + (tilt * x) / width + deep * (colours > 1 ? NEBULA_TINT[colour] : 1);
    }
    const toFrame = invert(motion);
    for (const [at, star] of points.entries()) {
      const brightness = options.variables?.find((variable) => variable.star === at)?.brightness[index] ?? 1;
      addStar(light, air, mapPoint(toFrame, star.x, star.y), { ...star, flux: brightness * star.flux });
    }
    if (troubles) addTransients(light, random, index === 1);
    for (const [pixel, amount] of hot)
      for (let colour = 0; colour < colours; colour++) light.data[pixel * colours + colour] += amount;

    const channels = mosaic ? 1 : colours;
    const samples = sharedSamples(Uint16Array, width * height * channels);
    for (let at = 0; at < samples.length; at++) {
      const photons = light.data[mosaic ? 3 * at + colourAt(mosaic, at % width, Math.floor(at / width)) : at];
      samples[at] = clamp(
        Math.round(PEDESTAL + photons + Math.sqrt(photons + READ_NOISE ** 2) * random.normal()),
        0,
        65535,
      );
    }
    const name = `frame-${String(index).padStart(Math.max(2, String(count - 1).length), '0')}`;
    return { name, number: index + 1, ...size, channels, bits: 16, samples, ...(mosaic && { mosaic }) };
  });
  return {
    stack: { name: 'Sky', frames, leftOut: [], metadata: {}, warnings: [] },
    toReference,
    stars,
    smallGalaxies,
    galaxy,
  };
}
