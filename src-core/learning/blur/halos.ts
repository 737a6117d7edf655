// Undoing more blur than there is leaves a halo beside each strong edge. The mean profile of many edges shows it
// long before the eye would, and far above the noise.

import { cubicAt, smoothPicture } from '../../image/grey-filters.ts';
import type { Picture } from '../../image/picture.ts';
import { quantile, sumOf } from '../../numeric/statistics.ts';

interface Edge {
  readonly picture: Picture;
  readonly x: number;
  readonly y: number;
  /** The unit vector that points up the slope. */
  readonly across: number;
  readonly down: number;
  readonly slope: number;
}

/** The strongest edges that are looked at. The sixth of their sides that are plainest make the profile. */
const EDGES = 900;
const LEAST_EDGES = 40;
/** In frame pixels: the smoothing under which edges are found, a profile's reach and step, and where its plain starts. */
const FINDING_WIDTH = 0.4;
const REACH = 5;
const STEP = 0.25;
const PLAIN = [1.5, 3.5];
const HALO_REACH = 2.5;
/** The changes of blur that are tried, in frame pixels². */
const CHANGES = Array.from({ length: 60 }, (_, index) => 0.25 * Math.exp(index / 18) - 0.35);
/** Deblurring gains no more than half of the inverse of this. */
const DAMPING = 0.03;

function findEdges(picture: Picture, scale: number): Edge[] {
  const { width, height } = picture;
  const { data } = smoothPicture(picture, FINDING_WIDTH * scale);
  const gradientAt = (at: number): number[] => [data[at + 1] - data[at - 1], data[at + width] - data[at - width]];
  const slopes = data.map(
    (_, at) => Math.sqrt((data[at + 1] - data[at - 1]) ** 2 + (data[at + width] - data[at - width]) ** 2) || 0,
  );
  const slopePicture = { ...picture, data: slopes };
  const least = quantile(
    slopes.filter((_, at) => at % 7 === 0),
    0.7,
  );
  const margin = Math.ceil(2 * scale);
  const edges: Edge[] = [];
  for (let y = margin; y < height - margin; y++) {
    for (let x = margin; x < width - margin; x++) {
      const slope = slopes[y * width + x];
      if (slope <= least) continue;
      const [across, down] = gradientAt(y * width + x).map((part) => part / slope);
      const [ahead, behind] = [1, -1].map((side) => cubicAt(slopePicture, x + side * across, y + side * down));
      if (slope < ahead || slope <= behind) continue;
      const offset = (ahead - behind) / (2 * (2 * slope - ahead - behind));
      edges.push({ picture, x: x + offset * across, y: y + offset * down, across, down, slope });
    }
  }
  return edges;
}

/** The slope along the edge's normal, at each step from −REACH to REACH, as a share of the edge's own. */
function profileOf({ picture, x, y, across, down, slope }: Edge, scale: number): number[] {
  const values = Array.from({ length: (2 * REACH) / STEP + 2 }, (_, index) => {
    const distance = scale * ((index - 0.5) * STEP - REACH);
    return cubicAt(picture, x + distance * across, y + distance * down) / slope;
  });
  return values.slice(1).map((value, index) => value - values[index]);
}

/** The profile with this much more blur undone, by its cosine transform. */
function deblurred(profile: readonly number[], variance: number): number[] {
  const { length } = profile;
  const wave = (order: number, index: number): number => Math.cos((Math.PI * order * (index + 0.5)) / length);
  const amounts = profile.map((_, order) => {
    const passed = Math.exp(-0.5 * Math.abs(variance) * ((Math.PI * order) / (length * STEP)) ** 2);
    const gain = variance < 0 ? passed : (passed * (1 + DAMPING ** 2)) / (passed ** 2 + DAMPING ** 2);
    return ((order ? 2 : 1) * gain * sumOf(profile, (value, index) => value * wave(order, index))) / length;
  });
  return profile.map((_, index) => sumOf(amounts, (amount, order) => amount * wave(order, index)));
}

/** What the mean profile of the strongest edges shows. */
export interface EdgeProfile {
  /** How much blur can be undone before a halo of this depth shows, as a share of the slope. In frame pixels². */
  onset(depth: number): number;
  /** The depth of the trough on the far side, less that on the plain one: near 1 for thin marks, and 0 for steps. */
  readonly thinness: number;
}

/** Null if the pictures have too few edges to tell. */
export function profileEdges(pictures: readonly Picture[], scale: number): EdgeProfile | null {
  const edges = pictures
    .flatMap((picture) => findEdges(picture, scale))
    .sort((first, second) => second.slope - first.slope)
    .slice(0, EDGES);
  if (edges.length < LEAST_EDGES) return null;
  const centre = REACH / STEP;
  const sides = edges
    .map((edge) => profileOf(edge, scale))
    .flatMap((profile) => [profile, profile.toReversed()])
    .map((profile) => ({
      profile,
      clutter: sumOf(profile.slice(centre + PLAIN[0] / STEP, centre + PLAIN[1] / STEP), (slope) => slope ** 2),
    }))
    .sort((first, second) => first.clutter - second.clutter)
    .slice(0, edges.length / 3);
  const mean = sides[0].profile.map((_, index) => sumOf(sides, ({ profile }) => profile[index]));
  const depthIn = (profile: readonly number[]): number =>
    -Math.min(...profile.slice(centre, centre + HALO_REACH / STEP + 1)) / profile[centre];
  const depths = CHANGES.map((change) => depthIn(deblurred(mean, change)));
  return {
    thinness: depthIn(mean.toReversed()) - depthIn(mean),
    onset(wanted) {
      // A trough that more blur does not fill is the scene's own, as between ruled lines. Only its growth is a halo.
      const depth = Math.max(wanted, depths[0] + wanted / 2);
      const first = depths.findIndex((each) => each > depth);
      if (first <= 0) return CHANGES.at(first) as number;
      const share = (depths[first] - depth) / (depths[first] - depths[first - 1]);
      return CHANGES[first] - share * (CHANGES[first] - CHANGES[first - 1]);
    },
  };
}
