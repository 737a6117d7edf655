import type { ChannelPosterior } from './posterior.ts';

/** A place counts as unseen as its data falls below this share of one frame's. */
const UNSEEN_BELOW_FRAMES = 0.3;

/** Learns wx from the mean and the draw. */
export function adaptPrior({ planes, data, prior, density, mean, deviation }: ChannelPosterior): void {
  const [scale] = data.source.referenceToTile;
  planes.borrow(2, ([unseen, square]) => {
    planes.fill(unseen, 1);
    planes.combine(unseen, 1, unseen, -(scale ** 2) / UNSEEN_BELOW_FRAMES, density);
    // Dividing its square by itself zeroes what is negative.
    planes.multiply(square, unseen, unseen);
    planes.divide(unseen, square, unseen);
    prior.adapt?.({ mean, deviation, unseen });
  });
}
