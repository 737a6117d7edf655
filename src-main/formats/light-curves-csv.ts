import type { LightCurves, StarRow } from '../../src-core/report/result.ts';
import { csvLine, csvText } from './csv.ts';
import { dateAt } from './readers/clock.ts';

const HEADINGS = ['star', 'x', 'y', 'frame', 'name', 'time', 'date', 'flux', 'flux_std', 'flag'];
const PIECE_LENGTH = 2 ** 18;

/** Numbers and the flags' names need no escaping. */
function rowsOf(
  ofStar: string,
  ofFrames: readonly string[],
  { flux, fluxStd, flags }: LightCurves['stars'][number],
): string {
  let text = '';
  for (let frame = 0; frame < ofFrames.length; frame++) {
    const flag = flags[frame] === 'good' ? '' : flags[frame];
    text += `${ofStar},${ofFrames[frame]},${flux[frame] ?? ''},${fluxStd[frame] ?? ''},${flag}\n`;
  }
  return text;
}

/** A row for each star in each frame. Stars are numbered from 1, in the order of `stars`. */
export function* formatLightCurves(curves: LightCurves, stars: readonly StarRow[]): Generator<Uint8Array> {
  const ofFrames = curves.frames.map(({ number, name, time }) =>
    csvLine([number, name, time, dateAt(curves.startTime, time)]),
  );
  let text = csvText([HEADINGS]);
  for (let index = 0; index < curves.stars.length; index++) {
    const { x, y } = stars[index];
    text += rowsOf(csvLine([index + 1, Number(x.toFixed(4)), Number(y.toFixed(4))]), ofFrames, curves.stars[index]);
    if (text.length < PIECE_LENGTH) continue;
    yield Buffer.from(text);
    text = '';
  }
  yield Buffer.from(text);
}
