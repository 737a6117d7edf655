// How one frame's values follow the scene's. Linear frames, and those under a power law, follow a straight line. A
// camera's own tone curve bends it.

import { type ToneTable, tableThrough } from '../../image/tone-table.ts';
import { median, sumOf } from '../../numeric/statistics.ts';

/** straightening(frame) = gain · scene + offset. */
export interface Response {
  readonly gain: number;
  readonly offset: number;
  readonly straightening?: ToneTable;
}

/** The scene's value and the frame's, at one place. */
export type Pair = readonly [scene: number, value: number];

/** The pairs of about one brightness: their middle, how far the frame is from the line there, and that figure's error. */
interface Bin {
  readonly scene: number;
  readonly departure: number;
  readonly error: number;
}

const BINS = 24;
const LEAST_IN_BIN = 10;
const LEAST_PAIRS = 3 * LEAST_IN_BIN;
const ROUNDS = 4;
/** As shares of the frame's values: the least error of a bin, and the least departure that is a curve. */
const LEAST_ERROR = 0.001;
const LEAST_BEND = 0.006;
const SIGNIFICANT = 4;
/** And the offset that is likely, which decides where the frames share only a narrow range. */
const USUAL_OFFSET = 0.05;
/** A median's error is this many median deviations, over the root of the count. */
const MEDIAN_ERROR = 1.86;

/** Both values are noisy, so a pair's bin goes by both: one alone would flatten the line. */
function sortIntoBins(pairs: readonly Pair[]): Pair[][] {
  const keyOf = ([scene, value]: Pair): number => value + scene;
  const sorted = pairs.toSorted((first, second) => keyOf(first) - keyOf(second));
  const width = (keyOf(sorted[sorted.length - LEAST_IN_BIN]) - keyOf(sorted[0])) / BINS;
  const bins: Pair[][] = [[]];
  for (const pair of sorted) {
    const bin = bins[bins.length - 1];
    if (bin.length >= LEAST_IN_BIN && keyOf(pair) > keyOf(bin[0]) + width) bins.push([pair]);
    else bin.push(pair);
  }
  return bins.filter((bin) => bin.length >= LEAST_IN_BIN);
}

function summarise(pairs: readonly Pair[], { gain, offset }: Response, top: number): Bin {
  const departures = pairs.map(([scene, value]) => value - gain * scene - offset);
  const departure = median(departures);
  const scatter = median(departures.map((each) => Math.abs(each - departure)));
  return {
    scene: median(pairs.map(([scene, value]) => (scene + (value - offset - departure) / gain) / 2)),
    departure,
    error: Math.hypot((MEDIAN_ERROR * scatter) / Math.sqrt(pairs.length), LEAST_ERROR * top),
  };
}

/** Weighted least squares, with a Gaussian prior of this deviation on the offset. */
function corrected({ gain, offset }: Response, bins: readonly Bin[], likelyOffset: number): Response {
  const sum = (term: (bin: Bin) => number): number => sumOf(bins, (bin) => term(bin) / bin.error ** 2);
  const [squares, moment] = [sum(({ scene }) => scene ** 2), sum(({ scene, departure }) => scene * departure)];
  if (likelyOffset === 0) return { gain: gain + moment / squares, offset };
  const [count, first] = [sum(() => 1) + likelyOffset ** -2, sum(({ scene }) => scene)];
  const total = sum(({ departure }) => departure) - offset / likelyOffset ** 2;
  const slope = (count * moment - first * total) / (count * squares - first ** 2);
  return { gain: gain + slope, offset: offset + (total - slope * first) / count };
}

function straighteningOf({ gain, offset }: Response, bins: readonly Bin[], top: number): ToneTable | undefined {
  const bent = bins.filter(
    ({ departure, error }) => Math.abs(departure) > Math.max(LEAST_BEND * top, SIGNIFICANT * error),
  );
  if (bent.length === 0) return undefined;
  const points: [number, number][] = [];
  for (const { scene, departure } of bins) {
    const [straight, last] = [gain * scene + offset, points.at(-1)];
    if (!last || (straight + departure > last[0] && straight > last[1])) points.push([straight + departure, straight]);
  }
  return tableThrough(points, 1);
}

/** Null if the pairs are too few to tell. A sensor's own samples are proportional to light, and have a gain alone. */
export function fitResponse(pairs: readonly Pair[], isProportional: boolean, white: number): Response | null {
  const lit = pairs.filter(([scene, value]) => scene > 0 && value > 0);
  if (lit.length < LEAST_PAIRS) return null;
  const top = Number.isFinite(white) ? white : lit.reduce((most, [, value]) => Math.max(most, value), 0);
  let line: Response = { gain: median(lit.map(([scene, value]) => value / scene)), offset: 0 };
  const groups = sortIntoBins(pairs);
  const binsOf = (): Bin[] => groups.map((group) => summarise(group, line, top));
  for (let round = 0; round < ROUNDS; round++) {
    line = corrected(line, binsOf(), isProportional ? 0 : USUAL_OFFSET * top);
    if (!(line.gain > 0)) return null;
  }
  const straightening = isProportional ? undefined : straighteningOf(line, binsOf(), top);
  return { ...line, ...(straightening && { straightening }) };
}
