import type { LightCurves, StarRow } from '../../src-core/report/result.ts';
import { type Cell, csvLine, csvText } from './csv.ts';
import { dateAt } from './readers/clock.ts';

const HEADINGS = ['star', 'x', 'y', 'frame', 'name', 'time', 'date', 'flux', 'flux_std', 'flag'];
const PIECE_LENGTH = 2 ** 18;

/** A row for each star in each frame. Stars are numbered from 1, in the order of `stars`. */
export function* formatLightCurves(curves: LightCurves, stars: readonly StarRow[]): Generator<Uint8Array> {
  const ofFrames = curves.frames.map(({ number, name, time }) =>
    csvLine([number, name, time, dateAt(curves.startTime, time)]),
  );
  let text = csvText([HEADINGS]);
  for (const [index, { flux, fluxStd, flags }] of curves.stars.entries()) {
    const ofStar = csvLine([index + 1, ...[stars[index].x, stars[index].y].map((place) => Number(place.toFixed(4)))]);
    for (const [frame, ofFrame] of ofFrames.entries()) {
      const point: Cell[] = [flux[frame], fluxStd[frame], flags[frame] === 'good' ? '' : flags[frame]];
      text += `${ofStar},${ofFrame},${csvLine(point)}\n`;
    }
    if (text.length < PIECE_LENGTH) continue;
    yield Buffer.from(text);
    text = '';
  }
  yield Buffer.from(text);
}
