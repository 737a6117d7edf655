import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Picture } from '../../src-core/image/picture.ts';
import { cropPicture, toGrey } from '../../src-core/image/resample.ts';
import type { Random } from '../../src-core/sampling/random.ts';
import { Canvas } from '../../src-core/simulation/scene/canvas.ts';
import { clouds } from '../../src-core/simulation/scene/clouds.ts';
import { drawScene } from '../../src-core/simulation/scene/draw-scene.ts';
import { write } from '../../src-core/simulation/scene/lettering.ts';
import { PALETTE } from '../../src-core/simulation/scene/palette.ts';
import { between, oneOf, spreadBetween } from './chance.ts';

/** Lanczos' filter leaves a scene as sharp as its pixels can hold. Averaging over areas makes it what a finer sensor would see. */
export type Shrinking = 'lanczos' | 'area';

/** Files that scenes are cut from. */
export interface Sources {
  readonly photos: readonly string[];
  readonly videos: readonly string[];
  readonly shrinking: Shrinking;
}

/** A piece whose neighbouring pixels differ by less than this, as an rms of 255, is drawn again. */
const LEAST_DETAIL = 3;
const TRIES = 12;
const DRAWN_SHARE = 0.08;

export function listSources(folder: string, shrinking: Shrinking): Sources {
  const files = readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
  return {
    photos: files.filter((file) => /\.(png|jpe?g|webp)$/i.test(file)),
    videos: files.filter((file) => /\.(avi|mp4|mov)$/i.test(file)),
    shrinking,
  };
}

export function ffmpeg(words: readonly string[], input?: Uint8Array): Buffer {
  return execFileSync('ffmpeg', ['-v', 'fatal', ...words], { input, maxBuffer: 2 ** 28 });
}

/** Grey squares from successive pictures of a file, shrunk so that they are sharp. */
function cut(
  random: Random,
  [file, shrinking]: readonly [string, Shrinking],
  side: number,
  zoom: number,
  first: number,
  count: number,
): Picture[] {
  const shrunk = (length: string): string => `'${length}*max(${zoom},${side + 2}/min(iw,ih))'`;
  const filters = [
    `trim=start_frame=${first}`,
    'format=gray',
    `scale=${shrunk('iw')}:${shrunk('ih')}:flags=${shrinking}`,
    `crop=${side}:${side}:(iw-${side})*${random.uniform()}:(ih-${side})*${random.uniform()}`,
  ];
  const output = ['-frames:v', `${count}`, '-fps_mode', 'passthrough', '-f', 'rawvideo', '-'];
  const bytes = ffmpeg(['-i', file, '-vf', filters.join(), ...output]);
  return Array.from({ length: bytes.length / side ** 2 }, (_, index) => ({
    width: side,
    height: side,
    channels: 1,
    data: Float32Array.from(bytes.subarray(index * side ** 2, (index + 1) * side ** 2), (value) => 10 + 0.9 * value),
  }));
}

/** A drawing's edges are softer than a photograph's, until it is shrunk. */
function halved({ width, height, data }: Picture): Picture {
  const half = new Float32Array(data.length / 4).map((_, pixel) => {
    const at = 2 * (width * Math.floor(pixel / (width / 2)) + (pixel % (width / 2)));
    return (data[at] + data[at + 1] + data[at + width] + data[at + width + 1]) / 4;
  });
  return { width: width / 2, height: height / 2, channels: 1, data: half };
}

function hasDetail(pictures: readonly Picture[]): boolean {
  if (pictures.length === 0) return false;
  const { data } = pictures[0];
  return data.reduce((sum, value, at) => sum + (value - data[at - 1] || 0) ** 2, 0) > LEAST_DETAIL ** 2 * data.length;
}

function withDetail(draw: () => Picture[]): Picture[] {
  let pictures = draw();
  for (let tried = 1; tried < TRIES && !hasDetail(pictures); tried++) pictures = draw();
  return pictures;
}

/** A piece of a photograph, or now and then of the project's own drawing, which has small print and thin lines. */
export function drawStill(random: Random, { photos, shrinking }: Sources, side: number): Picture {
  if (photos.length > 0 && random.uniform() > DRAWN_SHARE)
    return withDetail(() => cut(random, [oneOf(random, photos), shrinking], side, between(random, 0.55, 1), 0, 1))[0];
  const width = 8 * Math.round(between(random, 70, 130));
  const plate = halved(drawScene(2 * width, (5 * width) / 4, 1));
  const [x, y] = [plate.width, plate.height].map((length) => random.bits() % (length - side));
  return cropPicture(plate, { x, y, width: side, height: side });
}

export function drawClip(random: Random, { videos, shrinking }: Sources, side: number, count: number): Picture[] {
  return withDetail(() =>
    cut(random, [oneOf(random, videos), shrinking], side, between(random, 0.3, 0.55), random.bits() % 120, count),
  );
}

/** Ragged lines of letters, too small to read in a frame. */
export function drawPage(random: Random, side: number, scale: number): Picture {
  const page = { x: 0, y: 0, width: side, height: side };
  const canvas = new Canvas(2 * side, 2 * side, page);
  canvas.shade(page, (x, y, paint) => {
    paint(PALETTE.paper, 1);
    paint(PALETTE.stain, 0.2 + 0.3 * clouds(x / 40, y / 40, 5));
  });
  const size = scale * spreadBetween(random, 1.6, 3.2);
  const [indent, blank] = [between(random, 0, side / 3), between(random, 0, 0.4)];
  const letters = [...'aabcdeeefghiijklmnoopqrsttuvwxyz      '];
  for (let baseline = 2 * size; baseline < side; baseline += size * between(random, 2, 2.6)) {
    const length = Math.ceil((Math.min(1, between(random, 0.2, 1.6)) * side) / size);
    const line = Array.from({ length }, () => oneOf(random, letters)).join('');
    if (random.uniform() > blank) write(canvas, line, [indent, baseline], { size, colour: PALETTE.ink });
  }
  return halved(toGrey(canvas.picture));
}

/** Bars, waves, a lattice or a lone edge. */
export function drawRuling(random: Random, side: number, scale: number): Picture {
  const angle = random.uniform() < 0.4 ? 0 : between(random, 0, Math.PI);
  const period = scale * spreadBetween(random, 3, 12);
  const steepness = spreadBetween(random, 0.5, 0.6 * period);
  const bars = Array.from({ length: 4 * side }, () => random.normal());
  const wave = (place: number): number => Math.tanh(steepness * Math.sin((2 * Math.PI * place) / period));
  const barcode = (place: number): number => {
    const [bar, within] = [
      Math.floor((3 * place) / period + 2 * side),
      (((3 * place) / period) % 1) + Number(place < 0),
    ];
    const rise = 0.5 + 0.5 * Math.tanh(((within - 0.5) * period) / 2.4);
    return Math.sign(bars[bar]) * (1 - rise) + Math.sign(bars[bar + 1]) * rise;
  };
  const shade = oneOf<(along: number, across: number) => number>(random, [
    wave,
    barcode,
    (along, across) => wave(along) * wave(across),
    (along) => Math.tanh(along),
  ]);
  const contrast = between(random, 30, 90);
  const data = new Float32Array(side * side).map((_, at) => {
    const [x, y] = [(at % side) - side / 2, Math.floor(at / side) - side / 2];
    return 125 + contrast * shade(x * Math.cos(angle) + y * Math.sin(angle), y * Math.cos(angle) - x * Math.sin(angle));
  });
  return { width: side, height: side, channels: 1, data };
}

/** Adds a Gaussian spot of this height to a square picture. */
function addSpot({ width, data }: Picture, [x, y]: readonly number[], sigma: number, height: number): void {
  const span = (centre: number): number[] => [
    Math.max(0, Math.ceil(centre - 4 * sigma)),
    Math.min(width - 1, centre + 4 * sigma),
  ];
  const [[left, right], [top, bottom]] = [span(x), span(y)];
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++)
      data[row * width + column] += height * Math.exp(-((column - x) ** 2 + (row - y) ** 2) / (2 * sigma ** 2));
  }
}

function dimGround(random: Random, side: number): Picture {
  const [shift, glow] = [100 * random.uniform(), between(random, 3, 30)];
  const shade = (at: number): number => 30 + glow * clouds((at % side) / 90 + shift, at / side / 90, 2);
  return { width: side, height: side, channels: 1, data: new Float32Array(side * side).map((_, at) => shade(at)) };
}

/** Bright strands and points on a dim ground, as a fluorescence microscope shows them. */
export function drawStrands(random: Random, side: number): Picture {
  const picture = dimGround(random, side);
  const sigma = between(random, 0.45, 0.9);
  const anywhere = (): number[] => [side * random.uniform(), side * random.uniform()];
  for (let strand = spreadBetween(random, 6, 50); strand > 0; strand--) {
    const height = spreadBetween(random, 10, 120) / (5 * sigma);
    let [[x, y], heading, turn] = [anywhere(), between(random, 0, 2 * Math.PI), 0];
    for (let step = between(random, 60, 500); step > 0; step--) {
      turn = 0.98 * turn + 0.002 * random.normal();
      heading += turn;
      [x, y] = [x + Math.cos(heading) / 2, y + Math.sin(heading) / 2];
      addSpot(picture, [x, y], sigma, height);
    }
  }
  for (let point = spreadBetween(random, 5, 150); point > 0; point--)
    addSpot(picture, anywhere(), sigma * spreadBetween(random, 1, 1.8), spreadBetween(random, 15, 160));
  return picture;
}

/** Round blobs with no edge, sparse or heaped, like nuclei. They are what points would look like through soft optics. */
export function drawBlobs(random: Random, side: number, sigma: number): Picture {
  const picture = dimGround(random, side);
  const crowding = spreadBetween(random, 0.005, 0.5);
  for (let blob = (crowding * side ** 2) / sigma ** 2; blob > 0; blob--) {
    const height = between(random, 20, 120) / Math.sqrt(1 + 6 * crowding);
    addSpot(picture, [side * random.uniform(), side * random.uniform()], sigma * spreadBetween(random, 1, 1.3), height);
  }
  return picture;
}
