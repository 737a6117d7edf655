// A stack with a known answer, on disk: frames/, truth.png, truth.json and perhaps shifts.csv.

import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { toRows } from '../../src-core/image/homography.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Simulation } from '../../src-core/simulation/simulate-stack.ts';
import type { SkySimulation } from '../../src-core/simulation/sky.ts';
import type { FileBatch } from './atomic-file.ts';
import { writeTogether } from './atomic-file.ts';
import { checkNotAnInput, checkOutputFolder } from './output-folder.ts';
import { formatShifts } from './shifts-csv.ts';
import { encodeImage } from './write-picture.ts';
import { imageOfPicture } from './writers/output-image.ts';

/** The content of truth.json. */
export interface Truth {
  readonly format: 1;
  readonly scale: number;
  /** The value, in the frames' units, for which 65535 stands in truth.png. */
  readonly peak: number;
  readonly noiseStd: number;
  /** In frame pixels. Null for a box. */
  readonly opticalBlurSigma: number | null;
  /** In the truth's pixels. Null for Gaussian optics. */
  readonly boxWidth: number | null;
  readonly frameToReference: number[][][];
  readonly gains: readonly number[];
}

const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/** The files in a folder that have the names which a simulation writes. */
async function simulationFiles(folder: string): Promise<string[]> {
  const answers = (await namesIn(folder)).filter((name) => ['truth.png', 'truth.json', 'shifts.csv'].includes(name));
  const frames = (await namesIn(join(folder, 'frames'))).filter((name) => /^frame-\d+\.(png|tif|fits)$/.test(name));
  return [...answers.map((name) => join(folder, name)), ...frames.map((name) => join(folder, 'frames', name))];
}

/** Refuses a folder in which a simulation would replace anything but an earlier one, or that without `force`. */
export async function checkSimulationFolder(
  folder: string,
  force: boolean,
  inputs: readonly string[] = [],
): Promise<void> {
  await checkOutputFolder(folder, { force: true });
  const earlier = await simulationFiles(folder);
  const isOccupied =
    earlier.length > 0 || (await namesIn(join(folder, 'frames'))).some((name) => !name.startsWith('.'));
  if (isOccupied && !earlier.includes(join(folder, 'truth.json'))) {
    throw new InputError(`${folder} holds frames or files that no simulation wrote: choose another folder.`);
  }
  for (const path of earlier) await checkNotAnInput(path, inputs);
  if (isOccupied && !force) {
    throw new InputError(
      `${folder} already holds a simulated stack: choose another folder, or replace it with --force.`,
    );
  }
}

/** Writes every file or none, and with them removes what is left of an earlier simulation. */
async function replaceSimulation(
  folder: string,
  force: boolean,
  write: (add: FileBatch['add']) => Promise<void>,
): Promise<void> {
  await writeTogether((batch) => {
    batch.checkLast(async () => {
      await checkSimulationFolder(folder, force);
      for (const path of await simulationFiles(folder)) batch.remove(path);
    });
    return write((name, content) => batch.add(join(folder, name), content));
  });
}

/** The content of a sky's truth.json. Each star is x, y and flux, in the first frame's pixels and counts. */
export interface SkyTruth extends Pick<Truth, 'format' | 'scale' | 'frameToReference'> {
  readonly stars: readonly (readonly number[])[];
}

export async function writeSky(
  folder: string,
  { stack, toReference, stars }: SkySimulation,
  force: boolean = true,
): Promise<SkyTruth> {
  const truth: SkyTruth = {
    format: 1,
    scale: 2,
    frameToReference: toReference.map(toRows),
    stars: stars.map(({ x, y, flux }) => [x, y, flux]),
  };
  await replaceSimulation(folder, force, async (add) => {
    for (const { name, width, height, channels, samples } of stack.frames) {
      const image = imageOfPicture({ width, height, channels, data: new Float32Array(samples) }, 16);
      await add(join('frames', `${name}.fits`), encodeImage(image, 'fits'));
    }
    await add('truth.json', `${JSON.stringify(truth)}\n`);
  });
  return truth;
}

export async function writeSimulation(
  folder: string,
  simulation: Simulation,
  { peak, withShifts = false, force = true }: { peak: number; withShifts?: boolean; force?: boolean },
): Promise<Truth> {
  const { stack, toReference, gains, truth, scale, noiseStd, blurSigma, boxWidth } = simulation;
  const frameToReference = toReference.map(toRows);
  const answer: Truth = {
    format: 1,
    scale,
    peak,
    noiseStd,
    opticalBlurSigma: blurSigma,
    boxWidth,
    frameToReference,
    gains,
  };
  await replaceSimulation(folder, force, async (add) => {
    const addPicture = (name: string, picture: Picture, bits: 8 | 16 | 32): Promise<void> =>
      add(
        `${name}.${bits === 32 ? 'tif' : 'png'}`,
        encodeImage(imageOfPicture(picture, bits), bits === 32 ? 'tiff' : 'png'),
      );
    for (const { name, width, height, channels, samples, bits } of stack.frames) {
      await addPicture(
        join('frames', name),
        { width, height, channels, data: new Float32Array(samples) },
        bits as 8 | 16 | 32,
      );
    }
    await addPicture('truth', { ...truth, data: truth.data.map((value) => (value * 65535) / peak) }, 16);
    if (withShifts) await add('shifts.csv', formatShifts(toReference.map((motion) => [motion[2], motion[5]])));
    await add('truth.json', `${JSON.stringify(answer)}\n`);
  });
  return answer;
}
