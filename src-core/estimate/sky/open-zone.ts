import { SPLINE_REACH } from '../../accumulate/stencil.ts';
import { compose, invert, translation } from '../../image/homography.ts';
import { EVERY_PIXEL, latticePixelsIn } from '../../image/lattice.ts';
import type { Rectangle } from '../../image/picture.ts';
import { mapRegion } from '../../image/regions.ts';
import type { Frame } from '../../image/stack.ts';
import { createGrid } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { latticesOf } from '../../model/colours.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { Spread } from '../../model/optics/spread.ts';
import { addSpreads, NO_SPREAD } from '../../model/optics/spread.ts';
import { ProfileTable, widthOf } from '../../model/stars/profile.ts';
import { allocateViews, viewAt } from '../../model/stars/views.ts';
import { median } from '../../numeric/statistics.ts';
import { USUAL_WINGS } from './fit-profile.ts';
import type { Sampling, Sensor } from './layer.ts';
import { Layer } from './layer.ts';
import type { Saturation } from './saturation.ts';
import type { Shot, Zone } from './zone.ts';

/** A frame, and what registration found of its stars. */
export interface SkyExposure extends Exposure, Saturation {
  readonly seeing: Spread;
  readonly isMovable: boolean;
}

export interface Night extends Sensor {
  readonly exposures: readonly SkyExposure[];
  readonly reference: number;
}

/** Registration's moments make a star this much wider than its core, in variance. */
const SEEING_PER_CORE = 1.15;
const FIRST_SLACK = 0.06;
/** Until it is measured, the sky is taken to give each pixel this many photons. */
const USUAL_PHOTONS = 400;
const COLOURS = [0, 1, 2];

function samplingsOf({ mosaic, channels }: Frame): Sampling[] {
  if (mosaic)
    return COLOURS.flatMap((colour) =>
      latticesOf(mosaic, 'RGB'[colour]).map((lattice) => ({ lattice, mix: [1], colour })),
    );
  if (channels === 1) return [{ lattice: EVERY_PIXEL, mix: [1], colour: 0 }];
  return COLOURS.map((colour) => ({
    lattice: EVERY_PIXEL,
    mix: COLOURS.map((each) => Number(each === colour)),
    colour,
  }));
}

function openShot(tile: Planes, area: Rectangle, exposure: SkyExposure, night: Night, nextView: () => Pointer): Shot {
  const { frame, warp, seeing, ceiling, isMovable, gain } = exposure;
  const toFrame = invert(warp.homography);
  const toTile = compose(translation(-area.x, -area.y), warp.homography);
  const { units } = night;
  const sensor = { ...night, units: { ...units, clip: { ...units.clip, high: ceiling } } };
  const layers = samplingsOf(frame).flatMap((sampling) => {
    const pixels = latticePixelsIn(mapRegion(toFrame, area), frame, sampling.lattice, 0);
    return pixels ? [new Layer(tile, nextView(), exposure, sampling, pixels, toTile, sensor)] : [];
  });
  const core = addSpreads(NO_SPREAD, seeing, 1 / SEEING_PER_CORE);
  const table = new ProfileTable(tile.space, {
    core,
    wings: USUAL_WINGS,
    fading: 0,
    corrections: new Float32Array(),
    spacing: 1,
  });
  return { layers, expected: core, isMovable, toFrame, transparency: gain, table };
}

export function typicalWidth(shots: readonly Shot[]): number {
  return Math.max(1.2, median(shots.map(({ table }) => widthOf(table.profile.core))));
}

/** A zone with no sources yet. */
export function openZone(space: SolverSpace, night: Night, area: Rectangle): Zone {
  const tile = new Planes(space, createGrid(area.width, area.height, 4), false);
  const [{ frame }] = night.exposures;
  const views = allocateViews(space.heap, night.exposures.length * samplingsOf(frame).length);
  let opened = 0;
  const shots = night.exposures.map((exposure) => openShot(tile, area, exposure, night, () => viewAt(views, opened++)));
  const skyNoise = median(shots.flatMap(({ layers }) => layers.map(({ noise }) => noise)));
  const clutter = tile.create();
  tile.fill(clutter, 1);
  tile.extend(clutter, SPLINE_REACH);
  return {
    area,
    tile,
    shots,
    views: { first: views, count: opened },
    reference: night.reference,
    ground: COLOURS.slice(0, frame.mosaic ? 3 : frame.channels).map(() => tile.create()),
    clutter,
    width: typicalWidth(shots),
    noise: { photon: skyNoise / Math.sqrt(USUAL_PHOTONS), slack: FIRST_SLACK },
    sources: [],
  };
}
