// Each star's light in each frame of a zone, before the transparency is taken out.

import { advance, type Pointer } from '../../kernels/heap.ts';
import { ProfileTable } from '../../model/stars/profile.ts';
import { LightFlag } from '../../model/stars/sky.ts';
import { scaleStars, starAt } from '../../model/stars/views.ts';
import { median, normalScore, sumOf } from '../../numeric/statistics.ts';
import { LIGHT_FIELDS, openAperture } from './aperture.ts';
import { fitProfile, profileStars } from './fit-profile.ts';
import { neighboursOf } from './neighbours.ts';
import type { ZoneLights } from './transparency.ts';
import { drawShot, type Shot, type Source, storeSources, type Zone } from './zone.ts';

/** In deviations of χ², over what is usual for the star: a misfit that no one pixel shows, such as a satellite's trail. */
const MOST_MISFIT = 4.5;
/** A ring of sky that is brighter than usual may hold a trail that misses the star, so this share of that is doubted. */
const RING_ERROR = 0.5;
/** In star widths: how far a change of one star can move the flux of another. */
const NEIGHBOURHOOD = 3.5;
const MOST_PASSES = 4;
/** A neighbour within one star width, with this share of a star's flux, may pass its changes on to it. */
const BLENDING_SHARE = 0.1;

interface Target {
  readonly source: Source;
  /** Among the stored sources. */
  readonly index: number;
  /** The inner radius of its ring of sky. It is the same in all frames, so that a nebula in it is too. */
  readonly ring: number;
}

interface Listed extends Target {
  /** Its place in the list of lights. */
  readonly row: number;
  readonly neighbours: number[];
}

const fluxOf = ({ flux }: Source): number => sumOf(flux, Number);

/**
 * The shot's profile was fitted as if no star varied, and has taken up a part of any change in a bright one. So those
 * are measured with the Moffat function alone, which cannot, and the profile is fitted again to their own fluxes.
 * It returns the stars as they are then drawn.
 */
function drawOwnFluxes(zone: Zone, shot: Shot, bright: readonly Target[]): Pointer {
  const { space, heap, kernels } = zone.tile;
  const stored = storeSources(zone);
  const moffat = new ProfileTable(space, { ...shot.table.profile, corrections: new Float32Array() });
  const aperture = openAperture(zone, shot, moffat);
  const measured = bright
    .map((target) => ({
      target,
      share: kernels.measureShare(aperture, starAt(stored.stars, target.index), target.ring),
    }))
    .filter(({ share }) => share > 0);
  const usual = median(measured.map(({ share }) => share)) || 1;
  scaleStars(heap, stored.stars, stored.count, usual);
  for (const { target, share } of measured) scaleStars(heap, starAt(stored.stars, target.index), 1, share / usual);
  drawShot(zone, shot, 0, stored);
  const own = measured.map(({ target: { source }, share }) => ({
    x: source.x,
    y: source.y,
    flux: source.flux.map((flux) => flux * share),
  }));
  fitProfile(zone, shot, own);
  drawShot(zone, shot, 0, stored);
  return stored.stars;
}

/** `lights` is where the first star's light in this shot goes. */
function measureShot(
  zone: Zone,
  given: Shot,
  lights: Pointer,
  listed: readonly Listed[],
  bright: readonly Target[],
): void {
  const { space, heap, kernels } = zone.tile;
  const shot = { ...given, table: new ProfileTable(space, given.table.profile, given.table.entries().slice()) };
  const stars = drawOwnFluxes(zone, shot, bright);
  const aperture = openAperture(zone, shot, shot.table);
  const changes = heap.allocate(3 * listed.length);
  const isSettled = new Uint8Array(listed.length);
  const rowLength = LIGHT_FIELDS.count * zone.shots.length;
  const measure = ({ index, ring, row, neighbours }: Listed): void => {
    if (isSettled[row]) return;
    isSettled[row] = 1;
    const out = advance(lights, row * rowLength);
    if (!kernels.measureLight(out, aperture, starAt(stars, index), ring, advance(changes, 3 * row))) return;
    for (const other of neighbours) isSettled[other] = 0;
  };
  for (let pass = 0; pass < MOST_PASSES && isSettled.includes(0); pass++) listed.forEach(measure);
}

/** A trail or a ray makes a star fit badly in one frame. A nebula or a poor profile does so in all, and widens its errors. */
function judgeMisfits(curve: Float32Array): void {
  const { variance, skyLight, misfit, pixels, flag, count } = LIGHT_FIELDS;
  const measured: number[] = [];
  for (let at = 0; at < curve.length; at += count) if (curve[at + flag] <= LightFlag.clipped) measured.push(at);
  const usualMisfit = Math.max(1, median(measured.map((at) => curve[at + misfit])));
  const usualSky = median(measured.map((at) => curve[at + skyLight]));
  for (let index = 0; index < measured.length; index++) {
    const at = measured[index];
    const excess = curve[at + misfit] / usualMisfit;
    const widening = Math.max(1, curve[at + misfit] - 2 * Math.sqrt(2 / curve[at + pixels]));
    if (excess > 1 && normalScore(excess, curve[at + pixels]) > MOST_MISFIT) curve[at + flag] = LightFlag.disturbed;
    else curve[at + variance] = widening * curve[at + variance] + (RING_ERROR * (curve[at + skyLight] - usualSky)) ** 2;
  }
}

function targetsIn(zone: Zone): (source: Source) => Target {
  const { tile, shots, reference } = zone;
  const indices = new Map(
    zone.tile.heap.scoped(() => storeSources(zone).order).map((source, index) => [source, index]),
  );
  const { layers } =
    shots
      .slice(reference)
      .concat(shots)
      .find((shot) => shot.layers.length > 0) ?? shots[0];
  return (source) => ({
    source,
    index: indices.get(source) ?? 0,
    ring: layers.reduce(
      (most, { view, colour }) => Math.max(most, tile.kernels.apertureRadius(view, source.flux[colour])),
      0,
    ),
  });
}

function fieldOf(lights: Float32Array, field: number): Float32Array {
  const values = new Float32Array(lights.length / LIGHT_FIELDS.count);
  for (let at = 0; at < values.length; at++) values[at] = lights[at * LIGHT_FIELDS.count + field];
  return values;
}

/** Each of the stars' light in each shot. It leaves the layers changed, so the zone must be done with them. */
export function measureLights(zone: Zone, stars: readonly Source[]): Omit<ZoneLights, 'levels'> {
  const { tile, shots, sources, width } = zone;
  const { heap } = tile;
  const targetOf = targetsIn(zone);
  const bright = profileStars(zone).map(targetOf);
  const rows = new Map(stars.map((star, row) => [star, row]));
  const near = neighboursOf(stars, NEIGHBOURHOOD * width);
  const fluxes = stars.map(fluxOf);
  const listed = stars
    .map((star, row) =>
      Object.assign(targetOf(star), { row, neighbours: near.get(star)?.map((other) => rows.get(other) ?? 0) ?? [] }),
    )
    .sort((first, second) => fluxes[second.row] - fluxes[first.row]);
  const rowLength = LIGHT_FIELDS.count * shots.length;
  const stored = heap.allocate(stars.length * rowLength);
  shots.forEach((shot, frame) => {
    const first = advance(stored, frame * LIGHT_FIELDS.count);
    if (shot.layers.length > 0) heap.scoped(() => measureShot(zone, shot, first, listed, bright));
    else
      for (const row of stars.keys())
        heap.floats(advance(first, row * rowLength), LIGHT_FIELDS.count).fill(Number.NaN)[LIGHT_FIELDS.flag] =
          LightFlag.missing;
  });
  const lights = heap.floats(stored, stars.length * rowLength);
  for (let start = 0; start < lights.length; start += rowLength)
    judgeMisfits(lights.subarray(start, start + rowLength));
  const flags = new Uint8Array(fieldOf(lights, LIGHT_FIELDS.flag));
  for (const [source, others] of neighboursOf(sources, width)) {
    const row = rows.get(source);
    if (row === undefined || !others.some((other) => fluxOf(other) > BLENDING_SHARE * fluxOf(source))) continue;
    for (let at = row * shots.length; at < (row + 1) * shots.length; at++) flags[at] ||= LightFlag.blended;
  }
  return { flux: fieldOf(lights, LIGHT_FIELDS.flux), variance: fieldOf(lights, LIGHT_FIELDS.variance), flags };
}
