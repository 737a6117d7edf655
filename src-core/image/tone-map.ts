// Tone mapping, after Durand and Dorsey: a pixel is dimmed or lifted by the brightness of its like neighbours, so that
// large areas are compressed and their detail is not. Neighbours across an edge are unlike, so the edge has no halo. The
// gains are kept in a bilateral grid, over place and brightness, which serves any block at any zoom.

import { clamp, quantile } from '../numeric/statistics.ts';
import { shrunkBlock } from './blocks.ts';
import { type Look, luminanceAt } from './look.ts';
import type { Picture } from './picture.ts';

const SURVEYED_PIXELS = 100_000;
const CELLS_ALONG = 16;
/** In stops from white. */
const DARKEST = -12;
const BRIGHTEST = 12;
const STOPS_IN_CELL = 0.5;
const DEPTH = (BRIGHTEST - DARKEST) / STOPS_IN_CELL + 1;
/** Values that are not linear light are about its root of this order. */
const SCREEN_GAMMA = 2.2;
const MIDDLE_GREY = 0.18;
const MOST_SHADOW_GAIN = 4;
const PEAK_SHARE = 0.999;
/** The brightest areas are put a little below white, by this power of their excess, to leave room for their detail. */
const HEADROOM = 1.2;
/** The share of white above which what is still too bright is rolled off. */
const KNEE = 0.8;

/** Where a block lies in the mapped picture: the corner of its first pixel, and the width of each. */
export interface Placing {
  readonly x: number;
  readonly y: number;
  readonly step: number;
}

/** From [0, top] onto [0, 1], with this slope at zero. */
function reinhard(value: number, slope: number, top: number): number {
  return (slope * value) / (1 + value * (slope - 1 / top));
}

/** By (1, 2, 1), along the axis whose neighbours are `stride` apart. */
function smoothedAlong(grid: Float32Array, stride: number, length: number): Float32Array {
  return grid.map((value, at) => {
    const place = Math.floor(at / stride) % length;
    return 2 * value + (place > 0 ? grid[at - stride] : 0) + (place < length - 1 ? grid[at + stride] : 0);
  });
}

export class ToneMap {
  private readonly cell: number;
  private readonly columns: number;
  private readonly rows: number;
  private readonly power: number;
  /** By row, column and brightness. */
  private readonly gains: Float32Array;
  /** The brightest colour after the gains, as a share of white. It is at least 1. */
  private readonly mappedPeak: number;

  constructor(
    picture: Picture,
    private readonly levels: Pick<Look, 'low' | 'high' | 'linear'>,
  ) {
    const step = Math.ceil(Math.sqrt((picture.width * picture.height) / SURVEYED_PIXELS));
    const [width, height] = [picture.width, picture.height].map((side) => Math.ceil(side / step));
    const survey = shrunkBlock(picture, step, { x: 0, y: 0, width, height });
    this.cell = Math.max(picture.width, picture.height) / CELLS_ALONG;
    [this.columns, this.rows] = [picture.width, picture.height].map((side) => Math.ceil(side / this.cell) + 1);
    this.power = levels.linear ? 1 : SCREEN_GAMMA;
    const shares = new Float32Array(width * height).map((_, pixel) => this.shareOf(luminanceAt(survey, pixel)));
    const known = shares.filter(Number.isFinite);
    const lightAt = (share: number): number => Math.max(0, quantile(known, share) || 0) ** this.power;
    const top = Math.max(1, lightAt(PEAK_SHARE));
    // The median goes half of the way to middle grey, so that it matters little which exposure was the reference.
    const slope = clamp(Math.sqrt(MIDDLE_GREY / lightAt(0.5)), 1 / top, MOST_SHADOW_GAIN);
    this.gains = this.likeNeighbours(shares, width, step).map((depth) => {
      const light = 2 ** (DARKEST + depth * STOPS_IN_CELL);
      return (reinhard(light, slope, top ** HEADROOM) / light) ** (1 / this.power);
    });
    const mapped = shares.map(
      (share, pixel) =>
        this.brightestAt(survey, pixel) *
        this.gainAt(((pixel % width) + 0.5) * step, (Math.floor(pixel / width) + 0.5) * step, share),
    );
    this.mappedPeak = Math.max(1, quantile(mapped.filter(Number.isFinite), PEAK_SHARE) || 0);
  }

  /** `amount` is from 0, which changes nothing, to 1, which brings the highlights within white. */
  apply(block: Picture, { x, y, step }: Placing, amount: number): Picture {
    const { width, channels } = block;
    const { low } = this.levels;
    const data = new Float32Array(block.data.length);
    const shoulder = (this.mappedPeak - KNEE) / (1 - KNEE);
    for (let pixel = 0; pixel < width * block.height; pixel++) {
      const share = this.shareOf(luminanceAt(block, pixel));
      let gain = this.gainAt(x + ((pixel % width) + 0.5) * step, y + (Math.floor(pixel / width) + 0.5) * step, share);
      const brightest = this.brightestAt(block, pixel);
      const over = (gain * brightest - KNEE) / (1 - KNEE);
      if (over > 0) gain = (KNEE + (1 - KNEE) * reinhard(over, 1, shoulder)) / brightest;
      if (amount !== 1) gain **= amount;
      for (let at = pixel * channels; at < (pixel + 1) * channels; at++) data[at] = low + gain * (block.data[at] - low);
    }
    return { ...block, data };
  }

  private shareOf(value: number): number {
    return (value - this.levels.low) / (this.levels.high - this.levels.low);
  }

  private brightestAt({ channels, data }: Picture, pixel: number): number {
    const at = pixel * channels;
    return this.shareOf(channels === 1 ? data[at] : Math.max(data[at], data[at + 1], data[at + 2]));
  }

  private depthOf(share: number): number {
    return share > 0 ? clamp((this.power * Math.log2(share) - DARKEST) / STOPS_IN_CELL, 0, DEPTH - 1.001) : 0;
  }

  /** For each cell of the grid, the mean depth of the pixels near it in place and in brightness. */
  private likeNeighbours(shares: Float32Array, width: number, step: number): Float32Array {
    const { columns, rows, cell } = this;
    const [sums, counts] = [0, 1].map(() => new Float32Array(rows * columns * DEPTH));
    for (let pixel = 0; pixel < shares.length; pixel++) {
      if (!Number.isFinite(shares[pixel])) continue;
      const column = Math.min(columns - 1, Math.round((((pixel % width) + 0.5) * step) / cell));
      const row = Math.min(rows - 1, Math.round(((Math.floor(pixel / width) + 0.5) * step) / cell));
      const depth = this.depthOf(shares[pixel]);
      const at = (row * columns + column) * DEPTH + Math.round(depth);
      sums[at] += depth;
      counts[at]++;
    }
    const [total, weight] = [sums, counts].map((grid) =>
      smoothedAlong(smoothedAlong(smoothedAlong(grid, 1, DEPTH), DEPTH, columns), DEPTH * columns, rows),
    );
    // A cell with no pixels near it keeps its own depth.
    return total.map((sum, at) => (sum + (at % DEPTH)) / (weight[at] + 1));
  }

  private gainAt(x: number, y: number, share: number): number {
    const { columns, rows, cell, gains } = this;
    const across = clamp(x / cell, 0, columns - 1.001);
    const down = clamp(y / cell, 0, rows - 1.001);
    const depth = this.depthOf(share);
    const first = (Math.floor(down) * columns + Math.floor(across)) * DEPTH + Math.floor(depth);
    const [right, lower, deeper] = [across - Math.floor(across), down - Math.floor(down), depth - Math.floor(depth)];
    let gain = 0;
    for (let corner = 0; corner < 4; corner++) {
      const at = first + ((corner >> 1) * columns + (corner & 1)) * DEPTH;
      const weight = (corner & 1 ? right : 1 - right) * (corner >> 1 ? lower : 1 - lower);
      gain += weight * (gains[at] + deeper * (gains[at + 1] - gains[at]));
    }
    return gain;
  }
}
