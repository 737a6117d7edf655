// Undoing more blur than there is leaves a halo beside each strong edge. The mean profile of many edges shows it
// long before the eye would, and far above the noise.

import { cubicAt, smoothPicture } from '../../image/grey-filters.ts';
import type { Picture } from '../../image/picture.ts';
import { quantile, sumOf } from '../../numeric/statistics.ts';
import { summit } from '../../numeric/summit.ts';
import type { FusedPatch } from './fuse-frames.ts';
import type { BlurWitnesses } from './round-blur.ts';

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
const STEEP_SHARE = 0.3;
/** So many are likely to be on the subject, however much of the picture is soft. */
const STRONGEST_EDGES = 180;
/** By how much an edge's phase coherence may pass the usual. */
const STILLER = 0.5;
/** As shares of an edge's slope. Sharp photographs have the faint one themselves. */
const HALO = { faint: 0.1, plain: 0.25 };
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

/** A picture, smoothed, with the length of its gradient. */
interface Slopes extends FusedPatch {
  readonly smooth: Float32Array;
  readonly lengths: Picture;
}

function slopesOf({ picture, coherence }: FusedPatch, scale: number): Slopes {
  const { width } = picture;
  const { data: smooth } = smoothPicture(picture, FINDING_WIDTH * scale);
  const data = new Float32Array(smooth.length);
  for (let at = width; at < data.length - width; at++) {
    const across = smooth[at + 1] - smooth[at - 1];
    const down = smooth[at + width] - smooth[at - width];
    data[at] = Math.sqrt(across * across + down * down) || 0;
  }
  return { picture, coherence, smooth, lengths: { ...picture, data } };
}

interface SteepPixel {
  readonly slopes: Slopes;
  readonly at: number;
  readonly slope: number;
}

function sampledQuantile(pictures: readonly Picture[], share: number): number {
  const some: number[] = [];
  for (const { data } of pictures) for (let at = 0; at < data.length; at += 7) some.push(data[at]);
  return quantile(some, share);
}

/** About the slope that this share of the pixels pass. */
function slopeOfShare(all: readonly Slopes[], share: number): number {
  return sampledQuantile(
    all.map(({ lengths }) => lengths),
    1 - share,
  );
}

/** The pixels that are steeper than most of their picture's, and whose slope lies in a range. */
function steepPixels(slopes: Slopes, margin: number, [low, high]: readonly number[]): SteepPixel[] {
  const { width, height, data } = slopes.lengths;
  const least = Math.max(low, slopeOfShare([slopes], STEEP_SHARE));
  const steep = [];
  for (let y = margin; y < height - margin; y++) {
    for (let at = y * width + margin; at < (y + 1) * width - margin; at++)
      if (data[at] > least && data[at] <= high) steep.push({ slopes, at, slope: data[at] });
  }
  return steep;
}

/** Null unless the slope peaks at this pixel. */
function edgeAt({ picture, smooth, lengths }: Slopes, at: number): Edge | null {
  const { width } = picture;
  const [x, y, slope] = [at % width, Math.floor(at / width), lengths.data[at]];
  const across = (smooth[at + 1] - smooth[at - 1]) / slope;
  const down = (smooth[at + width] - smooth[at - width]) / slope;
  const ahead = cubicAt(lengths, x + across, y + down);
  const behind = cubicAt(lengths, x - across, y - down);
  if (slope < ahead || slope <= behind) return null;
  const offset = summit(behind, slope, ahead);
  return { picture, x: x + offset * across, y: y + offset * down, across, down, slope };
}

/**
 * Whether the frames' pixels all fall alike across an edge, although elsewhere they fall between one another. So it is
 * at a black bar or a caption, which is then seen as one frame sees it: aliased, and with halos under any blur.
 */
function judgeStillness(patches: readonly FusedPatch[]): (patch: FusedPatch, at: number, edge: Edge) => boolean {
  const usual = [0, 1].map((axis) =>
    sampledQuantile(
      patches.map(({ coherence }) => coherence[axis]),
      0.5,
    ),
  );
  return ({ coherence }, at, { across, down }) =>
    sumOf([across, down], (part, axis) => part ** 2 * (coherence[axis].data[at] - usual[axis])) > STILLER;
}

function strongestEdges(patches: readonly FusedPatch[], scale: number): Edge[] {
  const all = patches.map((patch) => slopesOf(patch, scale));
  const isStill = judgeStillness(patches);
  // The steepest few pixels usually hold enough edges, which spares sorting the rest.
  const high = slopeOfShare(all, Math.min(1, (6 * EDGES) / sumOf(all, ({ smooth }) => smooth.length)));
  const edges: Edge[] = [];
  for (const range of [
    [high, Infinity],
    [0, high],
  ]) {
    const steep = all.flatMap((slopes) => steepPixels(slopes, Math.ceil(2 * scale), range));
    for (const { slopes, at } of steep.sort((first, second) => second.slope - first.slope)) {
      const edge = edgeAt(slopes, at);
      if (edge && !isStill(slopes, at, edge) && edges.push(edge) === EDGES) return edges;
    }
  }
  return edges;
}

/** The slope along the edge's normal, at each step from −REACH to REACH, as a share of the edge's own. */
function profileOf({ picture, x, y, across, down, slope }: Edge, scale: number): number[] {
  const profile: number[] = [];
  for (let index = 0, before = 0; index < (2 * REACH) / STEP + 2; index++) {
    const distance = scale * ((index - 0.5) * STEP - REACH);
    const value = cubicAt(picture, x + distance * across, y + distance * down) / slope;
    if (index > 0) profile.push(value - before);
    before = value;
  }
  return profile;
}

/** The profile's steps from `first` to `last`, with each of `CHANGES` more blur undone, by its cosine transform. */
function deblurred(profile: readonly number[], first: number, last: number): number[][] {
  const { length } = profile;
  const waves = profile.map((_, order) =>
    profile.map((_, index) => Math.cos((Math.PI * order * (index + 0.5)) / length)),
  );
  const amounts = waves.map(
    (wave, order) => ((order ? 2 : 1) * sumOf(profile, (value, index) => value * wave[index])) / length,
  );
  return CHANGES.map((variance) => {
    const sum = new Array<number>(last - first + 1).fill(0);
    for (let order = 0; order < length; order++) {
      const passed = Math.exp(-0.5 * Math.abs(variance) * ((Math.PI * order) / (length * STEP)) ** 2);
      const gain = variance < 0 ? passed : (passed * (1 + DAMPING ** 2)) / (passed ** 2 + DAMPING ** 2);
      for (let index = first; index <= last; index++) sum[index - first] += gain * amounts[order] * waves[order][index];
    }
    return sum;
  });
}

/** What the mean profile of some edges shows. */
interface EdgeProfile {
  /** How much blur can be undone before a halo of this depth shows, as a share of the slope. In frame pixels². */
  onset(depth: number): number;
  /** The depth of the trough on the far side, less that on the plain one: near 1 for thin marks, and 0 for steps. */
  readonly thinness: number;
}

function meanProfile(edges: readonly (readonly number[])[]): EdgeProfile {
  const centre = REACH / STEP;
  const sides = edges
    .flatMap((profile) => [profile, profile.toReversed()])
    .map((profile) => ({
      profile,
      clutter: sumOf(profile.slice(centre + PLAIN[0] / STEP, centre + PLAIN[1] / STEP), (slope) => slope ** 2),
    }))
    .sort((first, second) => first.clutter - second.clutter)
    .slice(0, edges.length / 3);
  const mean = sides[0].profile.map((_, index) => sumOf(sides, ({ profile }) => profile[index]));
  const last = centre + HALO_REACH / STEP;
  const depthIn = (side: readonly number[]): number => -Math.min(...side) / side[0];
  const depths = deblurred(mean, centre, last).map(depthIn);
  return {
    thinness: depthIn(mean.toReversed().slice(centre, last + 1)) - depthIn(mean.slice(centre, last + 1)),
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

/** The part of `BlurWitnesses` that edges give. */
export function weighEdges(patches: readonly FusedPatch[], scale: number): Pick<BlurWitnesses, 'halos' | 'thinness'> {
  const edges = strongestEdges(patches, scale).map((edge) => profileOf(edge, scale));
  if (edges.length < LEAST_EDGES) return { halos: null, thinness: 0 };
  const [all, strongest] = [edges, edges.slice(0, STRONGEST_EDGES)].map(meanProfile);
  return {
    halos: [all.onset(HALO.faint), all.onset(HALO.plain), strongest.onset(HALO.plain)],
    thinness: all.thinness,
  };
}
