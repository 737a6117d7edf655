import { reweigh, type WeighingRule } from '../data/reweigh.ts';
import { undevelop } from '../image/development.ts';
import type { Picture } from '../image/picture.ts';
import { intersect } from '../image/picture.ts';
import { wholeOf } from '../image/regions.ts';
import { cropPicture } from '../image/resample.ts';
import { createRandom } from '../sampling/random.ts';
import { drawSky } from '../stars/paint.ts';
import { addStars } from './add-stars.ts';
import { START_ERROR } from './chain.ts';
import { developmentOf, developResult, resultUnit, scratchPicture } from './developed.ts';
import { allowanceOf } from './doubt.ts';
import { mixInto, shownPart } from './publish.ts';
import type { Tile } from './tile.ts';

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
  const { planes, scene } = tile;
  const { region, local } = shownPart(tile);
  const channels = tile.posteriors.map((posterior, channel) =>
    planes.borrow(2, ([draw, image]) => {
      const random = createRandom(scene.seed, DISPLAY_STREAM, channel, index);
      posterior.drawDeviation(draw, random, { maxSteps: 200, tolerance: START_ERROR * planes.dimension });
      posterior.shownMean(image);
      planes.combine(image, Math.sqrt(allowanceOf(scene)), draw, 1, image);
      return planes.read(image, local);
    }),
  );
  const picture = scratchPicture(scene, local);
  const scaling = { level: scene.units.level, gain: scene.units.unit, root: false };
  mixInto(picture, wholeOf(picture), channels, scene.colours.toOutput, scaling);
  if (scene.sky)
    addStars(
      scene,
      drawSky(scene.sky, createRandom(scene.seed, DISPLAY_STREAM + 1, index)),
      region,
      { mean: picture },
      region,
    );
  developResult(scene, picture);
  return picture;
}

/** Sets each channel's mean from the finished picture, which is continued outwards where the tile overhangs it. */
function loadMean(tile: Tile, whole: Picture): void {
  const shown = intersect(tile.area.domain, wholeOf(whole));
  if (shown.width * shown.height === 0) return;
  const mean = cropPicture(whole, shown);
  const development = developmentOf(tile.scene);
  if (development) undevelop(mean, development);
  if (tile.scene.sky) addStars(tile.scene, tile.scene.sky, shown, { mean }, shown, -1);
  const { width, height, channels, data } = mean;
  const domain = { ...tile.area.domain, x: tile.area.domain.x - shown.x, y: tile.area.domain.y - shown.y };
  const { units, colours } = tile.scene;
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
  const unit = resultUnit(tile.scene) * tile.scene.exposures[exposure].gain;
  for (const posterior of tile.posteriors.filter(({ channel }) => channel === 0)) {
    posterior.data.withSplines(posterior.mean, (spline) =>
      reweigh(posterior.data, spline, rule, local, (observation, residual) => {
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
