import { randomUUID } from 'node:crypto';
import { histogramOf } from '../../../src-core/image/automatic-look.ts';
import { shrunkBlock, warpedBlock } from '../../../src-core/image/blocks.ts';
import { Finishing, holdsHighlights } from '../../../src-core/image/finishing.ts';
import { compose, type Homography, IDENTITY, invert, translation } from '../../../src-core/image/homography.ts';
import { showPixels } from '../../../src-core/image/look.ts';
import { interpolateAt } from '../../../src-core/image/mesh.ts';
import { intersect, type Picture, type Rectangle } from '../../../src-core/image/picture.ts';
import { wholeOf } from '../../../src-core/image/regions.ts';
import { cropPicture } from '../../../src-core/image/resample.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type {
  Measurement,
  PixelRequest,
  PixelValues,
  Probe,
  ProbeRequest,
  ProfilePoint,
  ProfileRequest,
  Source,
  ThumbnailRequest,
  TileRequest,
  Tone,
} from '../../protocol/requests.ts';
import type { Estimate } from '../session/estimate.ts';
import type { Intake } from '../session/intake.ts';
import type { Runs } from '../session/runs.ts';
import { areaOf, frameSurvey } from '../session/summaries.ts';
import type { Trials } from '../session/trials.ts';
import { deviationColours, markUnreached, paintMotion, residualColours } from './colouring.ts';
import { Finishings } from './finishings.ts';
import { MEASURING_DRAWS, measureRegion } from './measure.ts';
import { isUnreached, unreachedShare } from './reach.ts';

const MOST_PROFILE_POINTS = 1000;
const HISTOGRAM_SIDE = 256;
/** Each tab of a browser may be showing a set of its own. */
const MOST_SETS_OF_DRAWS = 3;

interface Draws {
  readonly region: Rectangle;
  readonly pictures: readonly Picture[];
}

function present<Thing>(thing: Thing | null | undefined): Thing {
  if (!thing) throw new InputError('That picture is no longer there.');
  return thing;
}

/** Maps the pixel centres of a grid whose pixels are `size` wide, and whose corner is at (x, y), to the frame's. */
function grid(size: number, x: number, y: number): Homography {
  return [size, 0, x + size / 2 - 0.5, 0, size, y + size / 2 - 0.5, 0, 0, 1];
}

function finite(values: ArrayLike<number>): number[] | null {
  const list = Array.from(values);
  return list.every(Number.isFinite) ? list : null;
}

function valuesAt({ width, height, channels, data }: Picture, x: number, y: number): number[] | null {
  if (x < 0 || y < 0 || x >= width || y >= height) return null;
  const start = (y * width + x) * channels;
  return finite(data.subarray(start, start + channels));
}

function resultAt(estimate: Estimate, x: number, y: number): PixelValues {
  if (isUnreached(estimate, x, y)) return { values: null, unreached: true };
  const { mean, std, summary } = estimate;
  return { values: summary.hasMean ? valuesAt(mean, x, y) : null, std: summary.stdRange && valuesAt(std, x, y) };
}

/** The window never gets a whole picture: only coloured blocks of the size that it shows, and single values. */
export class Previews {
  private readonly draws = new Map<string, Draws>();
  private readonly finishings: Finishings;

  constructor(
    private readonly intake: Intake,
    private readonly runs: Runs,
    private readonly trials: Trials,
  ) {
    this.finishings = new Finishings(intake, runs);
  }

  async tile({ source, tone, step, block }: TileRequest): Promise<Uint8Array> {
    const cut = (picture: Picture | null | undefined): Picture => shrunkBlock(present(picture), step, block);
    switch (source.kind) {
      case 'frame':
        return showPixels(this.shownFrameBlock(source, tone, step, block), tone);
      case 'mean': {
        const estimate = present(this.runs.find(source.run));
        const { std, summary } = estimate;
        const bytes = showPixels(this.finishings.of(estimate).block(tone, step, block), tone);
        if (summary.status === 'interrupted' || summary.unreached > 0) return markUnreached(bytes, cut(std), block);
        return summary.stdRange && !summary.report ? markUnreached(bytes, cut(std)) : bytes;
      }
      case 'std':
        return deviationColours(cut(this.runs.find(source.run)?.std), tone);
      case 'plain-std':
        return showPixels(cut(this.runs.find(source.run)?.std), tone);
      case 'trial':
        return showPixels(this.trialBlock(tone, step, block), tone);
      case 'draw': {
        const { region, pictures } = present(this.drawsOf(source.set));
        const placing = { x: region.x + block.x * step, y: region.y + block.y * step, step };
        const finishing = this.finishings.of(present(this.runs.current));
        return showPixels(finishing.toneMapped(cut(pictures[source.draw]), tone, placing), tone);
      }
      case 'support':
        return deviationColours(cut(this.runs.live?.support), tone);
      case 'motion': {
        const found = present(this.runs.live).bending(source.frame);
        if (!found) return new Uint8Array(block.width * block.height * 4);
        const placed = grid(step, block.x * step, block.y * step);
        const bytes = showPixels(warpedBlock(found.frame, placed, block.width, block.height, false), tone);
        return paintMotion(bytes, block.width, placed, found.mesh, source.span);
      }
      case 'residual': {
        const found = await present(this.runs.live).residual(source.frame);
        if (!found) return new Uint8Array(block.width * block.height * 4);
        return residualColours(cut(found.residual), cut(found.weight), tone);
      }
    }
  }

  /** The middle square of a frame. */
  thumbnail({ frame: index, tone, size }: ThumbnailRequest): Uint8Array {
    const frame = this.frame(index);
    const side = Math.min(frame.width, frame.height);
    const toFrame = grid(side / (2 * size), (frame.width - side) / 2, (frame.height - side) / 2);
    const doubled = warpedBlock(frame, toFrame, 2 * size, 2 * size, false);
    return showPixels(shrunkBlock(doubled, 2, { x: 0, y: 0, width: size, height: size }), tone);
  }

  async pixel({ source, x, y }: PixelRequest): Promise<PixelValues> {
    const at = (picture: Picture | null | undefined): PixelValues => ({
      values: picture ? valuesAt(picture, x, y) : null,
    });
    switch (source.kind) {
      case 'frame': {
        const toFrame = compose(
          this.toFrame(source.frame),
          grid(1 / source.factor, x / source.factor, y / source.factor),
        );
        return { values: finite(warpedBlock(this.frame(source.frame), toFrame, 1, 1, false).data) };
      }
      case 'mean':
      case 'std':
      case 'plain-std':
        return resultAt(present(this.runs.find(source.run)), x, y);
      case 'trial':
        return at(this.trials.result?.mean);
      case 'draw':
        return at(this.drawsOf(source.set)?.pictures[source.draw]);
      case 'support':
        return at(this.runs.live?.support);
      case 'residual':
        return at((await this.runs.live?.residual(source.frame))?.residual);
      case 'motion': {
        const mesh = this.runs.live?.bending(source.frame)?.mesh;
        return { values: mesh ? [mesh.across, mesh.down].map((values) => interpolateAt(mesh, values, x, y)) : [0, 0] };
      }
    }
  }

  probe({ point, frame }: ProbeRequest): Probe {
    const [left, top] = this.intake.stack?.origin ?? [0, 0];
    const toFrame = compose(this.toFrame(frame), translation(point.x - left - 0.5, point.y - top - 0.5));
    // A result outlives its frames, if their files have gone.
    const ofFrame = this.intake.stack && finite(warpedBlock(this.frame(frame), toFrame, 1, 1, false).data);
    const estimate = this.runs.current;
    if (!estimate) return { frame: ofFrame, mean: null, std: null };
    const { area, job } = estimate.summary;
    const [x, y] = [point.x - area.x, point.y - area.y].map((offset) => Math.floor(offset * job.settings.scale));
    const { values, std } = resultAt(estimate, x, y);
    return { frame: ofFrame, mean: values, std: std ?? null };
  }

  profile({ from, to, frame }: ProfileRequest): ProfilePoint[] {
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    const scale = this.runs.current?.summary.job.settings.scale ?? 1;
    const steps = Math.max(1, Math.min(MOST_PROFILE_POINTS, Math.round(length * scale)));
    const green = (values: readonly number[] | null): number | null => values?.[values.length >> 1] ?? null;
    return Array.from({ length: steps + 1 }, (_, step) => {
      const share = step / steps;
      const point = { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
      const probe = this.probe({ point, frame });
      return { distance: share * length, frame: green(probe.frame), mean: green(probe.mean), std: green(probe.std) };
    });
  }

  async draw(region: Rectangle, count: number): Promise<{ id: string; count: number }> {
    const [id, pictures] = [randomUUID(), await present(this.runs.live).draw(region, count)];
    this.draws.set(id, { region, pictures });
    for (const old of [...this.draws.keys()].slice(0, -MOST_SETS_OF_DRAWS)) this.draws.delete(old);
    return { id, count: pictures.length };
  }

  /** Of a region of the result, in its pixels. */
  async measure(region: Rectangle): Promise<Measurement> {
    const live = present(this.runs.live);
    const { mean, std } = live.estimate;
    const within = intersect(region, wholeOf(mean));
    if (unreachedShare({ mean: cropPicture(mean, within), std: cropPicture(std, within) }) > 0)
      throw new InputError('The run was stopped before it reached all of this part, so it cannot be measured.');
    return measureRegion(mean, within, await live.draw(within, MEASURING_DRAWS));
  }

  /** The result's values, or a frame's until there is one. */
  get subject(): Picture {
    const estimate = this.runs.current;
    return estimate?.summary.hasMean ? estimate.mean : frameSurvey(this.frame(this.intake.alignment?.reference ?? 0));
  }

  histogram(tone: Tone): number[][] {
    const estimate = this.runs.current;
    if (!tone.toneMap || !estimate?.summary.hasMean) return histogramOf(this.subject, tone);
    const step = Math.ceil(Math.max(estimate.mean.width, estimate.mean.height) / HISTOGRAM_SIDE);
    const [width, height] = [estimate.mean.width, estimate.mean.height].map((side) => Math.ceil(side / step));
    const shown = this.finishings.of(estimate).block({ ...tone, sharpen: 0 }, step, wholeOf({ width, height }));
    return histogramOf(shown, tone);
  }

  private drawsOf(set?: string): Draws | undefined {
    return set === undefined ? [...this.draws.values()].at(-1) : this.draws.get(set);
  }

  private trialBlock(tone: Tone, step: number, block: Rectangle): Picture {
    const trial = present(this.trials.result);
    return this.finishings.mappedInPlace(
      new Finishing(trial).sharpened(tone, step, block),
      tone,
      trial.area,
      step / trial.scale,
      block,
    );
  }

  private shownFrameBlock(source: Source & { kind: 'frame' }, tone: Tone, step: number, block: Rectangle): Picture {
    const picture = this.frameBlock(source, step, block);
    if (!holdsHighlights(this.frame(source.frame))) return picture;
    return this.finishings.mappedInPlace(
      picture,
      tone,
      areaOf(present(this.intake.stack)),
      step / source.factor,
      block,
    );
  }

  private frame(index: number): Frame {
    return present(this.intake.stack?.frames[index]);
  }

  /** From the reference's pixels to a frame's. */
  private toFrame(index: number): Homography {
    const motion = this.intake.alignment?.frames[index];
    return motion ? invert(motion.toReference) : IDENTITY;
  }

  private frameBlock(
    { frame: index, factor, smooth }: Source & { kind: 'frame' },
    step: number,
    block: Rectangle,
  ): Picture {
    const frame = this.frame(index);
    const toFrame = this.toFrame(index);
    const size = step / factor;
    const still = toFrame.every((entry, place) => entry === IDENTITY[place]);
    if (still && Number.isInteger(size) && !frame.mosaic)
      return shrunkBlock({ ...frame, data: frame.samples }, size, block);
    // A block that is coarser than the frame is made twice as fine and then halved, against aliasing.
    const fineness = size > 1 ? 2 : 1;
    const placed = compose(toFrame, grid(size / fineness, block.x * size, block.y * size));
    const fine = warpedBlock(frame, placed, block.width * fineness, block.height * fineness, smooth && size <= 1);
    return fineness === 1 ? fine : shrunkBlock(fine, fineness, { ...block, x: 0, y: 0 });
  }
}
