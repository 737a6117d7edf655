// Moves a star by its fit, and mends the residuals.
import { fitStar } from './star-fit';
import { moveStar } from './starlight';
import { STAR_BYTES } from './view';

/** In star widths. */
const LONGEST_MOVE = 0.35;
/** A change of less than this many deviations is not worth drawing. */
const NEGLIGIBLE = 0.1;

/** `Findings` in `estimate/sky/zone.ts` explains these. The fluxes' deviations follow them. */
@unmanaged
class Findings {
  xStd: f64;
  yStd: f64;
  significance: f64;
  xx: f64;
  xy: f64;
  yy: f64;
  excessStd: f64;
  saturated: f64;
}

function stepOf(fit: usize, unknown: i32): f64 {
  return load<f64>(fit + (unknown << 4));
}

function deviationOf(fit: usize, unknown: i32): f64 {
  return load<f64>(fit + (unknown << 4), 8);
}

function fluxOf(star: usize, colour: i32): f64 {
  return load<f64>(star + (colour << 3), 16);
}

/**
 * One Gauss–Newton step, after which the star is where it moved to and eleven doubles say what was found. It returns how
 * far that was, in deviations. `star` has room for a second, and `work` for 32 floats more than `fitStar` needs.
 */
export function stepStar(
  out: usize,
  work: usize,
  views: usize,
  count: i32,
  shots: i32,
  star: usize,
  colours: i32,
  slack: f64,
  width: f64,
): f64 {
  const fit = work;
  const next = star + STAR_BYTES;
  let brightest = fluxOf(star, 0);
  for (let colour = 1; colour < colours; colour++) brightest = max(brightest, fluxOf(star, colour));
  const spare = slack * brightest * 2;
  const isSaturated = fitStar(fit, work + 128, views, count, shots, star, colours, spare * spare);
  // A guess that is far too faint does not reach past its own saturated core.
  let isHidden = isSaturated;
  for (let colour = 0; colour < colours; colour++) isHidden = isHidden && deviationOf(fit, colour) > f64.MAX_VALUE;
  let sum: f64 = 0;
  let precision: f64 = 0;
  for (let colour = 0; colour < colours; colour++) {
    const flux = isHidden ? fluxOf(star, colour) * 4 : fluxOf(star, colour) + stepOf(fit, colour);
    const deviation = deviationOf(fit, colour);
    store<f64>(next + (colour << 3), flux, 16);
    store<f64>(out + (colour << 3), deviation, offsetof<Findings>());
    sum += flux / (deviation * deviation);
    precision += 1 / (deviation * deviation);
  }
  const findings = changetype<Findings>(out);
  findings.xStd = deviationOf(fit, colours);
  findings.yStd = deviationOf(fit, colours + 1);
  findings.significance = isHidden ? f64.POSITIVE_INFINITY : precision > 0 ? sum / sqrt(precision) : 0;
  findings.xx = stepOf(fit, colours + 2);
  findings.xy = stepOf(fit, colours + 3);
  findings.yy = stepOf(fit, colours + 4);
  findings.excessStd = max(deviationOf(fit, colours + 2), deviationOf(fit, colours + 4));
  findings.saturated = isSaturated ? 1 : 0;
  let moved = isHidden ? f64.POSITIVE_INFINITY : 0;
  for (let unknown = 0; unknown < colours + 2; unknown++)
    moved = max(moved, abs(stepOf(fit, unknown)) / deviationOf(fit, unknown));
  if (!(moved > NEGLIGIBLE)) return 0;
  const across = stepOf(fit, colours);
  const down = stepOf(fit, colours + 1);
  const shortening = min<f64>(1, (LONGEST_MOVE * width) / sqrt(across * across + down * down));
  store<f64>(next, load<f64>(star) + shortening * across);
  store<f64>(next, load<f64>(star, 8) + shortening * down, 8);
  moveStar(views, count, star);
  memory.copy(star, next, STAR_BYTES);
  return moved;
}
