import { mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { intersect } from '../../image/picture.ts';
import { divide, grow, wholeOf } from '../../image/regions.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { withOptics } from '../../model/imaging-model.ts';
import { PIXEL_VARIANCE } from '../../model/optics/blur-shape.ts';
import { gaussianOptics } from '../../model/optics/optics.ts';
import { FWHM_PER_SIGMA, meanVariance, roundSpread } from '../../model/optics/spread.ts';
import { widthOf } from '../../model/stars/profile.ts';
import { glowTerms } from '../../model/stars/sky.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import type { Pool } from '../../numeric/pool.ts';
import { mapOnPool } from '../../numeric/pool.ts';
import { clamp, logistic, median, spreadOver, sumOf } from '../../numeric/statistics.ts';
import type { Job } from '../../register/job.ts';
import { usedFrames } from '../../register/job.ts';
import { LEAST_STARS } from '../../register/stars/is-starry.ts';
import { allowsCompactStencil } from '../../settings/presets.ts';
import { chosenBlur } from '../blur/given-blur.ts';
import { MOSTLY_STARS } from './census.ts';
import type { Night } from './open-zone.ts';
import { joinZones } from './seams.ts';
import type { ZoneSurvey } from './survey.ts';
import type { SkyTasks } from './tasks.ts';
import { correctTransparency } from './transparency.ts';

/** In frame pixels. Optics change little over a zone of this side, which has enough stars to measure them by. */
const ZONE_SIDE = 400;
const LEAST_ZONE_SIDE = 96;
const ZONE_BYTES = 160 * 2 ** 20;
const BYTES_PER_SAMPLE = 28;
/** In star widths: how far around a zone the stars that shine into it are fitted too. */
const MARGIN = 6;
const DEFECT_FRAMES = 7;
const DEFECT_ROWS = 128;
/** A star is drawn this wide in frame pixels, at half its height, or with this share of its width in the frames. */
const DRAWN_WIDTH = 1.2;
const DRAWN_SHARE = 0.35;
/** The share of the seeing that is undone for what is not a star. More would ring round any star that was missed. */
const UNDONE = 0.5;
/** Stars are drawn at odds of 3 to 1, where evidence starts to count on the scale of Kass and Raftery (1995). */
const MOST_CHANCE_OF_NO_STARS = 1 / 4;
/** Some of the sky's level is a pedestal, and a sky that is black has no photons to be judged by. */
const GREATEST_GROWTH = 1;
/** In frame pixels. All frames are given one blur, so each errs by about this much of any steep slope. */
const SEEING_SLIP = 0.4;
const PIXELS_OF_ONE_ERROR = 9;
/** As a share of their light. Few stars show their far wings, and those few are mostly saturated. */
const WING_ERROR = 1;

async function openNight(
  job: Job,
  { exposures, reference, units, noise }: ImagingModel,
  pool: Pool<SkyTasks>,
): Promise<Night> {
  const frames = exposures.map(({ frame }) => frame);
  const strips = frames.length < 3 ? [] : divide(wholeOf(frames[0]), 1, Math.ceil(frames[0].height / DEFECT_ROWS));
  const inStrips = await mapOnPool(pool, strips, (worker, { y, height }) =>
    worker.findDefects(spreadOver(frames, DEFECT_FRAMES), y, y + height),
  );
  const defects = new Int32Array(inStrips.flat());
  const saturations = await mapOnPool(pool, frames, (worker, frame) => worker.findSaturation(frame, units.level));
  const described = usedFrames(job).map((frame, index) => {
    const { seeing = roundSpread(1), given } = job.alignment.frames[frame];
    return { ...exposures[index], ...saturations[index], seeing, isMovable: !given };
  });
  return { exposures: described, reference, units, leastNoise: noise.least, defects };
}

function zonesOver(area: Rectangle, { exposures }: Night): Rectangle[] {
  const samples = exposures.length * exposures[0].frame.channels;
  const side = clamp(Math.sqrt(ZONE_BYTES / (BYTES_PER_SAMPLE * samples)), LEAST_ZONE_SIDE, ZONE_SIDE);
  return divide(area, Math.ceil(area.width / side), Math.ceil(area.height / side));
}

/** Each worker takes the next zone as soon as it is free. It yields the share that is done. */
async function* studyZones(
  night: Night,
  cores: readonly Rectangle[],
  margin: number,
  pool: Pool<SkyTasks>,
): AsyncGenerator<number, ZoneSurvey[]> {
  const surveys: ZoneSurvey[] = [];
  const busy = new Map<Pool<SkyTasks>[number], Promise<void>>();
  const study = async (worker: Pool<SkyTasks>[number], index: number): Promise<void> => {
    surveys[index] = await worker.studyZone(night, grow(cores[index], margin), cores[index]);
    busy.delete(worker);
  };
  try {
    for (let next = 0; next < cores.length || busy.size > 0; ) {
      yield (next - busy.size) / cores.length;
      for (const worker of pool) if (!busy.has(worker) && next < cores.length) busy.set(worker, study(worker, next++));
      if (busy.size > 0) await Promise.race(busy.values());
    }
  } finally {
    await Promise.allSettled(busy.values());
  }
  return surveys;
}

/** For each colour, a quadratic for how much brighter a frame's sky is than the reference's at its transparency. */
function fitGlow(
  zones: readonly ZoneSurvey[],
  { exposures, reference }: Night,
  index: number,
  gain: number,
): number[][] {
  const seen = zones.filter(({ shots }) => shots[index].noise !== null && shots[reference].noise !== null);
  return zones[0].shots[index].glow.map((_, colour) => {
    const rows = seen
      .flatMap(({ places, shots }) =>
        places.map((place, at) => [
          ...glowTerms(...mapPoint(shots[index].toFrame, ...place), exposures[index].frame),
          shots[index].glow[colour][at] - gain * shots[reference].glow[colour][at],
        ]),
      )
      .filter((row) => row.every(Number.isFinite));
    const terms = [0, 1, 2, 3, 4, 5];
    const product = (first: number, second: number): number => sumOf(rows, (row) => row[first] * row[second]);
    return solveLinear(
      terms.map((i) => terms.map((j) => product(i, j))),
      terms.map((i) => product(i, terms.length)),
    );
  });
}

function withSkies(zones: readonly ZoneSurvey[], night: Night): Exposure[] {
  const { units, defects, leastNoise } = night;
  const [photon, slack] = (['photon', 'slack'] as const).map((part) => median(zones.map(({ noise }) => noise[part])));
  // The profile errs alike in every frame and in neighbouring pixels, so its error does not average out.
  const sharing = Math.sqrt(PIXELS_OF_ONE_ERROR * night.exposures.length);
  const exposures = night.exposures.map(({ seeing: _, isMovable: __, ceiling: ___, cores, ...exposure }, index) => {
    const seen = zones.filter(({ shots }) => shots[index].noise !== null);
    const gain = median(seen.map(({ shots }) => shots[index].gain)) || exposure.gain;
    const noise = median(seen.map(({ shots }) => shots[index].noise ?? 0)) || leastNoise;
    const glow = fitGlow(zones, night, index, gain);
    const level = sumOf(glow, ([first]) => first) / glow.length;
    const sky = {
      zones: seen.map(({ area, stars, shots }) => ({ area, stars, ...shots[index] })),
      glow: glow.map((terms) => terms.with(0, terms[0] - level)),
      noise,
      starNoise: { photon, slack: sharing * slack },
      wingSlack: sharing * WING_ERROR,
      cores,
      defects,
    };
    return {
      ...exposure,
      gain,
      offset: units.level * (1 - gain) + units.unit * level,
      precision: (gain / noise) ** 2,
      sky,
    };
  });
  const usual = median(exposures.map(({ precision }) => precision));
  return exposures.map((exposure) => ({ ...exposure, precision: exposure.precision / usual }));
}

/** A frame's typical sky, over all colours. */
function skyLevel(zones: readonly ZoneSurvey[], exposure: number): number {
  const levels = zones.flatMap(({ places, shots }) => {
    const { glow } = shots[exposure];
    return places.map((_, at) => sumOf(glow, (ofColour) => ofColour[at]) / glow.length);
  });
  return median(levels.filter(Number.isFinite));
}

/** The chance that no source is a point, from even odds. */
function chanceOfNoStars({ settings }: Job, zones: readonly ZoneSurvey[]): number {
  // Where no zone has sources enough to compare, it must do that registration found them alike.
  if (settings.stars === 'on' || zones.every(({ census }) => census.count < LEAST_STARS)) return 0;
  return logistic(-sumOf(zones, ({ census }) => census.evidence));
}

/**
 * The scene with its stars found, and to be taken out of each frame. Its `sky` stays null if the sources prove not to be
 * points. It yields the share that is done.
 */
export async function* estimateSky(
  job: Job,
  model: ImagingModel,
  pool: Pool<SkyTasks>,
): AsyncGenerator<number, ImagingModel> {
  const night = await openNight(job, model, pool);
  const width = median(night.exposures.map(({ seeing }) => widthOf(seeing)));
  const margin = Math.ceil(MARGIN * width);
  const cores = zonesOver(
    intersect(grow(model.region, 2 * margin), grow(wholeOf(model.exposures[0].frame), margin >> 1)),
    night,
  );
  const surveys = yield* studyZones(night, cores, margin, pool);
  const zones = joinZones(surveys, width);
  const exposures = withSkies(zones, night);
  const noStars = chanceOfNoStars(job, zones);
  // Without points, the sources' width says nothing of the seeing. Only the frames' brightness is worth keeping.
  if (noStars > MOST_CHANCE_OF_NO_STARS)
    return { ...model, exposures: exposures.map(({ sky: _, ...exposure }) => ({ ...exposure, precision: 1 })) };
  const variances = exposures.map(({ sky }) =>
    median(sky?.zones.map(({ profile }) => meanVariance(profile.core)) ?? []),
  );
  const variance =
    sumOf(exposures, ({ precision }, index) => precision * variances[index]) /
    sumOf(exposures, ({ precision }) => precision);
  const drawnSigma = Math.max(DRAWN_WIDTH / FWHM_PER_SIGMA, DRAWN_SHARE * Math.sqrt(variance));
  const { noise = 1, starNoise } = exposures[model.reference].sky ?? {};
  // The sky's prior would smooth galaxies away, which are a scene like any other.
  const isMostlyStars = median(zones.map(({ census }) => census.starShare)) > MOSTLY_STARS;
  const learnt = {
    ...model,
    exposures,
    // The noise was measured on the sky, and its law counts from the engine's zero.
    units: { ...model.units, level: model.units.level + model.units.unit * skyLevel(zones, model.reference) },
    prior: model.prior === 'adaptive' && isMostlyStars ? ('sky' as const) : model.prior,
    // What is left beside the stars is faint and smooth.
    solver: { ...model.solver, hasCompactStencil: allowsCompactStencil(job.settings) },
    noise: {
      ...model.noise,
      // Starlight's share of the noise is overstated on purpose, which must not make the rest seem smaller.
      least: Math.max(model.noise.least, median(exposures.map(({ sky, gain }) => (sky?.noise ?? 0) / gain))),
      law: {
        byLevel: Math.min(GREATEST_GROWTH, (starNoise?.photon ?? 0) / noise ** 2),
        bySlope: (SEEING_SLIP / noise) ** 2,
      },
    },
    sky: {
      stars: zones
        .flatMap(({ stars }) => stars)
        .map((star) => ({ ...star, galaxyChance: noStars + (1 - noStars) * star.galaxyChance })),
      photometry: correctTransparency(
        zones.map(({ lights }) => lights),
        exposures.length,
      ),
      compactSources: zones.flatMap(({ compactSources }) => compactSources),
      hasManyGalaxies: !isMostlyStars,
      keptSeeing: (1 - UNDONE) * variance,
      drawnSigma,
      seeing: variances,
    },
  };
  const optics = gaussianOptics(roundSpread(Math.max(0, UNDONE * variance - PIXEL_VARIANCE)));
  return chosenBlur(job).kind === 'auto' ? withOptics(learnt, optics) : learnt;
}
