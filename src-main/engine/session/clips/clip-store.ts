// A clip's pictures stay on the disk, in the files that its sequence writes, so that its length costs no memory.

import { existsSync } from 'node:fs';
import { open, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { shrunkBlock, warpedBlock } from '../../../../src-core/image/blocks.ts';
import { Finishing } from '../../../../src-core/image/finishing.ts';
import { translation } from '../../../../src-core/image/homography.ts';
import type { Look } from '../../../../src-core/image/look.ts';
import { createPicture, type Picture, type Rectangle } from '../../../../src-core/image/picture.ts';
import type { Frame } from '../../../../src-core/image/stack.ts';
import { InputError } from '../../../../src-core/numeric/input-error.ts';
import type { SequenceReport } from '../../../../src-core/sequence/sequence-report.ts';
import { cannotWrite } from '../../../formats/file-errors.ts';
import { type Finished, finishedIn, UNFINISHED } from '../../../formats/sequence/sequence-folder.ts';
import { SeriesTiff } from '../../../formats/sequence/series-tiff.ts';
import type { ClipPlan } from '../../../protocol/clip.ts';
import { sequencePlanOf } from './clip-job.ts';

/** Those of one frame, and of the next as it takes over. */
const PICTURES_HELD = 8;
const VALUES_AT_ONCE = 2 ** 20;

export type Kind = 'mean' | 'std';

/** A part of one of the input's frames, in the result's colours. */
export interface Original {
  readonly frame: Frame;
  readonly part: Rectangle;
}

export class ClipStore {
  /** Where the sequence writes. */
  readonly results: string;
  /** In order. */
  finished: Finished[] = [];
  private readonly held = new Map<string, Promise<unknown>>();

  constructor(
    readonly folder: string,
    readonly plan: ClipPlan,
    readonly scale: number,
  ) {
    this.results = ClipStore.resultsIn(folder);
  }

  static resultsIn(folder: string): string {
    return join(folder, 'results');
  }

  /** Null until all the files are whole. */
  async report(): Promise<SequenceReport | null> {
    const path = join(this.results, 'report.json');
    return existsSync(path) ? JSON.parse(await readFile(path, 'utf8')) : null;
  }

  /** Learns from the files what is finished, which may be more than a run that ended has told of. */
  async takeStock(): Promise<SequenceReport | null> {
    const report = await this.report();
    this.finished = report
      ? report.frames.map((frame) => ({ frame, shot: report.shots.find(({ first }) => first === frame.number) }))
      : await finishedIn(this.results);
    return report;
  }

  series(kind: Kind): SeriesTiff {
    const { plan, results } = this;
    const [whole, growing] = [results, join(results, UNFINISHED)].map((folder) => join(folder, `${kind}.tif`));
    const channels = plan.channels * (plan.allChannels?.count ?? 1);
    const layout = { ...sequencePlanOf(plan, this.scale), channels, pixelAspect: plan.pixelAspect };
    return new SeriesTiff(existsSync(whole) ? whole : growing, layout);
  }

  picture(kind: Kind, index: number): Promise<Picture> {
    return this.hold(kind, index, () => this.readPicture(kind, index));
  }

  /** A block of a frame's mean after it has been shrunk `step` times, sharpened and tone-mapped as the look says. */
  async shownBlock(index: number, look: Look, isSky: boolean, step: number, block: Rectangle): Promise<Picture> {
    if (!look.sharpen && !look.toneMap) return shrunkBlock(await this.picture('mean', index), step, block);
    return (await this.finishing(index, isSky)).block(look, step, block);
  }

  finishing(index: number, isSky: boolean): Promise<Finishing> {
    return this.hold(`finishing ${isSky}`, index, async () => {
      const [mean, std] = await Promise.all([this.picture('mean', index), this.picture('std', index)]);
      return new Finishing({ mean, std, scale: this.scale, isSky });
    });
  }

  original(index: number): Promise<Original> {
    return this.hold('original', index, async () => deserialize(await readFile(this.originalPath(index))));
  }

  async keepOriginal(index: number, whole: Frame, part: Rectangle): Promise<void> {
    const { name, number } = whole;
    const { data, ...shape } = warpedBlock(whole, translation(part.x, part.y), part.width, part.height, false);
    const original: Original = { frame: { ...shape, name, number, bits: 32, samples: data }, part };
    await writeFile(this.originalPath(index), serialize(original)).catch((error: unknown) => {
      throw cannotWrite(this.folder, error);
    });
  }

  private originalPath(index: number): string {
    return join(this.folder, `original-${index}`);
  }

  private hold<Thing>(what: string, index: number, read: () => Promise<Thing>): Promise<Thing> {
    if (index >= this.finished.length) throw new InputError('That frame has not been made yet.');
    const key = `${what} ${index}`;
    const thing = (this.held.get(key) as Promise<Thing> | undefined) ?? read();
    // The map's order is that of last use.
    this.held.delete(key);
    this.held.set(key, thing);
    for (const old of [...this.held.keys()].slice(0, -PICTURES_HELD)) this.held.delete(old);
    thing.catch(() => this.held.delete(key));
    return thing;
  }

  private async readPicture(kind: Kind, index: number): Promise<Picture> {
    const { area, channels, allChannels } = this.plan;
    const picture = createPicture(this.scale * area.width, this.scale * area.height, channels);
    const pixels = picture.width * picture.height;
    const piece = new Float32Array(Math.min(pixels, VALUES_AT_ONCE));
    const series = this.series(kind);
    // The file takes its final name at the run's end, which may be just now.
    const file = await open(series.path).catch(() => open(this.series(kind).path));
    try {
      for (let colour = 0; colour < channels; colour++) {
        const page = ((allChannels?.guide ?? 1) - 1) * channels + colour;
        for (let first = 0; first < pixels; first += piece.length) {
          const count = Math.min(piece.length, pixels - first);
          const { bytesRead } = await file.read(piece, 0, 4 * count, series.endOf(index) + 4 * (page * pixels + first));
          if (bytesRead < 4 * count) throw new InputError(`${series.path} has been cut short.`);
          for (let at = 0; at < count; at++) picture.data[(first + at) * channels + colour] = piece[at];
        }
      }
    } finally {
      await file.close();
    }
    return picture;
  }
}
