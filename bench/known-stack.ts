import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { compose, type Homography, invert } from '../src-core/image/homography.ts';
import type { Picture } from '../src-core/image/picture.ts';
import { InputError } from '../src-core/numeric/input-error.ts';
import type { Report } from '../src-core/report/result.ts';
import { type Coverage, coverage, motionError, psnr } from '../src-core/simulation/measures.ts';
import { readPicture } from '../src-main/formats/read-picture.ts';
import type { SkyTruth, Truth } from '../src-main/formats/simulation-folder.ts';

/** A stack on disk whose answer is known. One that has shifts.csv is the paper's problem. */
export interface KnownStack extends Partial<Truth> {
  readonly name: string;
  readonly folder: string;
  readonly frames: string;
  readonly shifts?: string;
  readonly scale: number;
  readonly peak: number;
  readonly stars?: SkyTruth['stars'];
}

export interface Score extends Coverage {
  readonly psnr: number;
  /** In frame pixels, over the used frames other than the reference. Null where the motion was given. */
  readonly motionError: number | null;
}

export async function openKnownStack(folder: string): Promise<KnownStack> {
  const [answer, shifts] = [join(folder, 'truth.json'), join(folder, 'shifts.csv')];
  const truth: Partial<Truth> = existsSync(answer) ? JSON.parse(await readFile(answer, 'utf8')) : {};
  const frames = existsSync(join(folder, 'frames')) ? join(folder, 'frames') : folder;
  const paths = { folder, frames, shifts: existsSync(shifts) ? shifts : undefined };
  return { scale: 2, peak: 255, ...truth, name: basename(resolve(folder)), ...paths };
}

export async function findStacks(folder: string, only?: readonly string[]): Promise<KnownStack[]> {
  const isStack = (path: string): boolean => existsSync(join(path, 'frames')) && existsSync(join(path, 'truth.png'));
  const names = (await readdir(folder).catch(() => [])).sort().filter((name) => !only || only.includes(name));
  const found = isStack(folder) ? [folder] : names.map((name) => join(folder, name)).filter(isStack);
  if (found.length === 0)
    throw new InputError(`${folder} holds no ${only ? 'such ' : ''}stack with frames/ and truth.png.`);
  return Promise.all(found.map(openKnownStack));
}

/** The true image, in the frames' units. */
export async function readTruth({ folder, peak }: KnownStack): Promise<Picture> {
  const picture = await readPicture(join(folder, 'truth.png'));
  return { ...picture, data: picture.data.map((value) => (value * peak) / 65535) };
}

function motionErrorOf({ frameToReference, shifts, scale }: KnownStack, report: Report): number | null {
  if (!frameToReference || shifts) return null;
  const reference = report.frames.findIndex(({ name }) => name === report.reference);
  const fromFirst = invert(frameToReference[reference].flat());
  const pairs = report.frames.flatMap(({ toReference }, index): Homography[][] =>
    toReference && index !== reference
      ? [[toReference.flat(), compose(fromFirst, frameToReference[index].flat())]]
      : [],
  );
  const frameSize = { width: report.width / scale, height: report.height / scale };
  return pairs.length > 0
    ? motionError(
        pairs.map(([found]) => found),
        pairs.map(([, truth]) => truth),
        frameSize,
      )
    : null;
}

export async function score(stack: KnownStack, run: { folder: string; report: Report }): Promise<Score> {
  const truth = await readTruth(stack);
  const [mean, std] = await Promise.all(['mean.tif', 'std.tif'].map((name) => readPicture(join(run.folder, name))));
  return {
    psnr: psnr(mean, truth, stack.peak),
    ...coverage(mean, std, truth),
    motionError: motionErrorOf(stack, run.report),
  };
}
