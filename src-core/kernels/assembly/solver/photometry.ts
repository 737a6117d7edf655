// One star's light in one frame, whose views lie side by side. `ring` is the inner radius of the star's ring of sky.
import { clearAperture, readAperture } from './aperture';
import { canvasHeight, canvasWidth, stepOf } from './canvas';
import { Fit, fitAroundHits, fitFlux } from './flux-fit';
import { starReach } from './profile';
import { addInView } from './starlight';
import { View, viewAt } from './view';

/** In star widths: the least and the greatest radius that is fitted, and the width of the ring of sky. */
const LEAST_RADIUS: f32 = 1.3;
const MOST_RADIUS: f32 = 3.5;
const RING_WIDTH: f32 = 1.5;
/** In star widths: no star is measured nearer to a frame's edge, where a sensor's last rows are often unsound. */
const EDGE: f32 = 2;
/** A star is not measured once this share of its precision is masked or saturated, or this share is hit. */
const MOST_LOST = 0.4;
const MOST_HIT = 0.15;
/** A star that has changed by this many deviations has its neighbours measured again. */
const CHANGED: f64 = 4;

/** As in `LightFlag`. */
const GOOD = 0;
const CLIPPED = 2;
const SATURATED = 3;
const MISSING = 4;
const DISTURBED = 5;

/** What one frame's stars share. `estimate/sky/aperture.ts` writes it. */
@unmanaged
class Setting {
  views: usize;
  count: i32;
  colours: i32;
  /** The profile that is fitted, which need not be the one that the stars are drawn with. */
  fitted: usize;
  /** Room for an aperture, and for a `Fit`. */
  aperture: usize;
  fit: Fit;
  /** A typical star's width over all frames. */
  width: f32;
  photon: f32;
  slack: f32;
  /** The sum of the profile. */
  light: f32;
}

/** `LIGHT_FIELDS` in `estimate/sky/aperture.ts` explains these. */
@unmanaged
class Light {
  flux: f32;
  variance: f32;
  skyLight: f32;
  misfit: f32;
  pixels: f32;
  flag: f32;
}

/** How far a star of this flux stands above a view's noise. */
export function apertureRadius(views: usize, flux: f32): f32 {
  const view = viewAt(views, 0);
  const width = max<f32>(1.5, view.width) * sqrt(stepOf(view.canvas));
  return max(LEAST_RADIUS * width, min(MOST_RADIUS * width, starReach(view.profile, flux, view.noise)));
}

function isNearEdge(view: View, star: usize, ring: f32): bool {
  const step = stepOf(view.canvas);
  const x = view.xOf(star);
  const y = view.yOf(star);
  const toFar = min(<f32>canvasWidth(view.canvas) * step - x, <f32>canvasHeight(view.canvas) * step - y);
  return min(min(x, y) + step, toFar) < max(EDGE * view.width, ring);
}

function isShown(setting: Setting, star: usize, colour: i32, ring: f32): bool {
  let isSeen = false;
  for (let index = 0; index < setting.count; index++) {
    const view = viewAt(setting.views, index);
    if (view.colour !== colour) continue;
    if (isNearEdge(view, star, ring)) return false;
    isSeen = true;
  }
  return isSeen;
}

/** The star has been taken out of the residual with the flux `drawn`. */
function readColour(setting: Setting, star: usize, colour: i32, ring: f32, drawn: f32): void {
  clearAperture(setting.aperture);
  for (let index = 0; index < setting.count; index++) {
    const view = viewAt(setting.views, index);
    if (view.colour !== colour) continue;
    const flux = view.fluxOf(star);
    const radius = apertureRadius(changetype<usize>(view), flux);
    const outer = ring + RING_WIDTH * setting.width * sqrt(stepOf(view.canvas));
    readAperture(
      setting.aperture,
      changetype<usize>(view),
      setting.fitted,
      view.xOf(star),
      view.yOf(star),
      flux,
      drawn,
      radius,
      ring,
      outer,
      setting.photon,
      setting.slack,
    );
  }
}

function expectedFlux(setting: Setting, star: usize, colour: i32): f32 {
  return viewAt(setting.views, 0).transparency * <f32>load<f64>(star + (colour << 3), 16);
}

/** A star's flux from all of its pixels, as a share of what was drawn. NaN if too many are unusable. */
export function measureShare(settings: usize, star: usize, ring: f32): f64 {
  const setting = changetype<Setting>(settings);
  const fit = setting.fit;
  let found: f64 = 0;
  let expected: f64 = 0;
  for (let colour = 0; colour < setting.colours; colour++) {
    const drawn = expectedFlux(setting, star, colour);
    readColour(setting, star, colour, ring, drawn);
    fitFlux(changetype<usize>(fit), setting.aperture, drawn, setting.photon, setting.slack);
    if (!(fit.lost + fit.saturated < MOST_LOST)) return f64.NaN;
    found += fit.flux;
    expected += drawn;
  }
  return found / expected;
}

/** Fits one colour without the pixels that a ray hit, and tells what became of it. */
function fitColour(setting: Setting, star: usize, colour: i32, ring: f32, drawn: f32): i32 {
  if (!isShown(setting, star, colour, ring)) return MISSING;
  const fit = setting.fit;
  readColour(setting, star, colour, ring, drawn);
  if (!fitAroundHits(changetype<usize>(fit), setting.aperture, drawn, setting.photon, setting.slack)) return DISTURBED;
  if (!(fit.lost <= MOST_LOST)) return MISSING;
  if (fit.lost + fit.saturated > MOST_LOST) return SATURATED;
  if (fit.hit > MOST_HIT) return DISTURBED;
  if (!(abs(fit.flux) <= f64.MAX_VALUE)) return MISSING;
  return fit.saturated > 0 ? CLIPPED : GOOD;
}

/**
 * Writes all of a star's light, as the mean of the colours. `changes` has, for each, how much more of it has been taken
 * out of the residual than is in the light. Where a colour differs plainly from that, the residual is mended for the
 * neighbours' sake, and it returns true.
 */
export function measureLight(out: usize, settings: usize, star: usize, ring: f32, changes: usize): bool {
  const setting = changetype<Setting>(settings);
  const fit = setting.fit;
  const light = changetype<Light>(out);
  const share = setting.light / <f32>setting.colours;
  let hasChanged = false;
  memory.fill(out, 0, offsetof<Light>());
  for (let colour = 0; colour < setting.colours; colour++) {
    const drawn = expectedFlux(setting, star, colour) + load<f32>(changes + (colour << 2));
    const flag = fitColour(setting, star, colour, ring, drawn);
    light.flag = max(light.flag, <f32>flag);
    if (flag > CLIPPED) {
      light.flux = light.variance = f32.NaN;
      continue;
    }
    light.flux += share * <f32>fit.flux;
    light.variance += share * share * <f32>fit.variance;
    light.skyLight += share * <f32>fit.skyLight;
    light.misfit += <f32>(fit.misfit * fit.pixels);
    light.pixels += <f32>fit.pixels;
    const change = <f32>fit.flux - drawn;
    if (<f64>(change * change) <= CHANGED * CHANGED * fit.variance) continue;
    for (let index = 0; index < setting.count; index++) {
      const view = viewAt(setting.views, index);
      if (view.colour === colour) addInView(view.residual, view, star, -change);
    }
    store<f32>(changes + (colour << 2), load<f32>(changes + (colour << 2)) + change);
    hasChanged = true;
  }
  light.misfit /= light.pixels;
  return hasChanged;
}
