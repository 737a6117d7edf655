import { reweigh, type WeighingRule } from '../accumulate/reweigh.ts';
import { undevelop } from '../image/development.ts';
import type { Picture } from '../image/picture.ts';
import { intersect } from '../image/picture.ts';
import { wholeOf } from '../image/regions.ts';
import { cropPicture } from '../image/resample.ts';
import { START_ERROR } from '../infer/chain.ts';
import type { Tile } from '../infer/tile.ts';
import { developmentOf, developResult, resultUnit } from '../model/developed.ts';
import { drawSky } from '../model/stars/paint.ts';
import { createRandom } from '../sampling/random.ts';
import { weightsFor } from '../uncertainty/calibration.ts';
import { addNuisanceDraw, inflateDraw } from '../uncertainty/widen.ts';
import { addStars } from './add-stars.ts';
import { mixColours, shownPart, viewColours } from './publish.ts';

/** What the model fails to explain in one frame, at the frame's own size, in one channel. */
export interface FrameResidual {
  /** Measured less predicted, in the result's units. NaN where the pixel is missing or outside the result. */
  readonly residual: Picture;
  /** From 1 where the pixel counts in full, to 0 where it was ignored. */
  readonly weight: Picture;
}

const DISPLAY_STREAM = 200;

/** An independent posterior draw of the tile's core, at the warm-up's γ, widened as the deviation is. */
export function drawCore(tile: Tile, index: number): Picture {
  const { planes, model } = tile;
  const { region } = shownPart(tile);
  const weights = weightsFor(model);
  const picture = planes.borrow(tile.posteriors.length + 1, ([draw, ...images]) => {
    tile.posteriors.forEach((posterior, channel) => {
      const image = images[channel];
      const random = createRandom(model.solver.seed, DISPLAY_STREAM, channel, index);
      posterior.drawCentred(image, random, { maxSteps: 200, tolerance: START_ERROR * planes.dimension });
      posterior.sceneOf(draw, image);
      inflateDraw(draw, posterior, weights);
      if (channel === 0) addNuisanceDraw(draw, posterior, weights, random);
      posterior.shownMean(image);
      planes.combine(image, 1, draw, 1, image);
    });
    const scaling = { level: model.units.level, gain: model.units.unit, root: false };
    const mixed = viewColours(tile, mixColours(tile, images, model.colours.toOutput, scaling));
    return { ...mixed, data: mixed.data.slice() };
  });
  if (model.sky)
    addStars(
      model,
      drawSky(model.sky, createRandom(model.solver.seed, DISPLAY_STREAM + 1, index)),
      region,
      { mean: picture },
      region,
    );
  developResult(model, picture);
  return picture;
}

/** Sets each channel's mean from the finished picture, which is continued outwards where the tile overhangs it. */
function loadMean(tile: Tile, whole: Picture): void {
  const shown = intersect(tile.area.domain, wholeOf(whole));
  if (shown.width * shown.height === 0) return;
  const mean = cropPicture(whole, shown);
  const development = developmentOf(tile.model);
  if (development) undevelop(mean, development);
  if (tile.model.sky) addStars(tile.model, tile.model.sky, shown, { mean }, shown, -1);
  const { width, height, channels, data } = mean;
  const domain = { ...tile.area.domain, x: tile.area.domain.x - shown.x, y: tile.area.domain.y - shown.y };
  const { units, colours } = tile.model;
  const mixes = colours.fromOutput;
  const within = (value: number, length: number): number => Math.max(0, Math.min(length - 1, value));
  tile.posteriors.forEach((posterior, channel) => {
    const pixels = new Float32Array(domain.width * domain.height).map((_, i) => {
      const y = within(domain.y + Math.floor(i / domain.width), height);
      const at = (y * width + within(domain.x + (i % domain.width), width)) * channels;
      return (
        mixes[channel].reduce((sum, share, colour) => sum + share * (data[at + colour] - units.level), 0) / units.unit
      );
    });
    tile.enter(channel);
    tile.planes.write(posterior.mean, pixels);
  });
}

/** Writes the residuals and weights of one exposure's pixels that fall on the tile's core. */
export function explainExposure(
  tile: Tile,
  exposure: number,
  mean: Picture,
  rule: WeighingRule,
  out: FrameResidual,
): void {
  loadMean(tile, mean);
  const { local } = shownPart(tile);
  const unit = resultUnit(tile.model) * tile.model.exposures[exposure].gain;
  for (const posterior of tile.posteriors.filter(({ channel }) => channel === 0)) {
    posterior.data.withSplines(posterior.mean, (spline) =>
      reweigh(posterior.data, spline, rule, null, (observation, residual) => {
        if (observation.exposure !== exposure) return;
        const { planes, patch, lattice, trust } = observation;
        planes.borrow(1, ([inside]) => {
          patch.keepInside(inside, observation.usable, local);
          const [insides, residuals, trusts] = [inside, residual, trust].map((plane) => planes.view(plane));
          insides.forEach((isInside, i) => {
            if (!isInside) return;
            const x = lattice.x + (patch.area.x + (i % planes.grid.stride)) * lattice.step;
            const y = lattice.y + (patch.area.y + Math.floor(i / planes.grid.stride)) * lattice.step;
            out.residual.data[y * out.residual.width + x] = unit * residuals[i];
            out.weight.data[y * out.weight.width + x] = trusts[i];
          });
        });
      }),
    );
  }
}
