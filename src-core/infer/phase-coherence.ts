import type { DataTerm } from '../accumulate/data-term.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';

/** A complex image. */
type Pair = readonly Pointer[];

/** out = exp(i (across·x + down·y)). */
function fillWave(planes: Planes, [real, imaginary]: Pair, across: number, down: number): void {
  const { width, height, origin, stride } = planes.grid;
  const period = Math.round((2 * Math.PI) / across);
  [real, imaginary].forEach((plane, part) => {
    const row = Float32Array.from({ length: width + period }, (_, x) => Math.cos(across * x - (part * Math.PI) / 2));
    const floats = planes.view(plane);
    for (let y = 0; y < height; y++) {
      const start = (((Math.sign(down) * y) % period) + period) % period;
      floats.set(row.subarray(start, start + width), origin + y * stride);
    }
  });
}

/**
 * How far the trusted frame pixels around each place coincide, from 0 to 1: across, down and along the diagonals. It
 * is |Σ w e^(2πi·position)|² / (Σ w)², for positions in frame pixels. SᵀWnS gives that sum without a visit to the
 * frames: a wave of half that frequency goes in, and what comes out is multiplied by the wave again.
 */
export function measurePhaseCoherence(outs: readonly Pointer[], data: DataTerm): void {
  const { planes } = data;
  const [scale] = data.source.referenceToTile;
  for (const out of outs) planes.zero(out);
  if (scale === 1) return;
  const frequency = Math.PI / scale;
  // A spline passes the fourth power of this along each axis, once into the frames and once back.
  const passed = (Math.sin(frequency / 2) / (frequency / 2)) ** 16;
  planes.borrow(11, (all) => {
    const [falling, rising, fallingOut, risingOut] = [0, 2, 4, 6].map((first) => all.slice(first, first + 2));
    const [density, product, smooth] = all.slice(8);
    fillWave(planes, falling, frequency, frequency);
    fillWave(planes, rising, frequency, -frequency);
    for (let part = 0; part < 4; part++) data.applySampling(all[part + 4], all[part]);
    data.density(product);
    planes.smoothGaussian(density, product, scale);
    const addPower = (out: Pointer, share: number, [a, b]: Pair, sign: number, [c, d]: Pair): void => {
      for (const [first, second, turn] of [[c, d, -sign] as const, [d, c, sign] as const]) {
        planes.multiply(product, b, second);
        planes.scale(product, turn, product);
        planes.multiplyAdd(product, a, first);
        planes.smoothGaussian(smooth, product, scale);
        planes.divide(smooth, smooth, density);
        planes.multiply(smooth, smooth, smooth);
        planes.combine(out, 1, out, share / passed ** 2, smooth);
      }
    };
    addPower(outs[0], 1, rising, 1, fallingOut);
    addPower(outs[1], 1, rising, -1, fallingOut);
    addPower(outs[2], 0.5, falling, 1, fallingOut);
    addPower(outs[2], 0.5, rising, 1, risingOut);
  });
  for (const out of outs) planes.clamp(out, out, 0, 1);
}
