import { measureBunching } from './bunching.ts';
import type { ChannelPosterior } from './posterior.ts';

/** A place counts as unseen as its data falls below this share of one frame's. */
const UNSEEN_BELOW_FRAMES = 0.1;

/** A sky holds stars that are too faint to be sure of. Smoothed away, they would cost it its depth. */
const SKY_GRAIN = 1;

/** Learns wx from the mean. */
export function adaptPrior({ planes, data, prior, density, mean, deviation, precisions }: ChannelPosterior): void {
  const [scale] = data.source.referenceToTile;
  const least = UNSEEN_BELOW_FRAMES / scale ** 2;
  planes.borrow(6, ([ones, unseen, noiseVariance, ...bunching]) => {
    planes.fill(ones, 1);
    planes.combine(unseen, 1, ones, -1 / least, density);
    planes.clamp(unseen, unseen, 0, 1);
    planes.combine(noiseVariance, precisions.noise, density, precisions.noise * least, unseen);
    planes.divide(noiseVariance, ones, noiseVariance);
    measureBunching(bunching, data);
    prior.adapt?.({
      mean,
      deviation,
      unseen,
      noiseVariance,
      bunching,
      grain: data.source.sky ? SKY_GRAIN : 0,
      blurVariance: data.fineBlurVariance,
    });
  });
}
