import { kernelModule } from '../kernels/generated/fourier.ts';
import { type Grid, roundUp } from '../kernels/grid.ts';
import type { Heap, Pointer } from '../kernels/heap.ts';
import { advance } from '../kernels/heap.ts';
import { createPairDiagonaliser } from './fourier-blocks-eigen.ts';
import { type Operator, probeBlocks, unitRoots } from './fourier-blocks-probe.ts';

export interface FourierBlocks {
  /** out = (γn·data + γx·prior)⁻¹ residual. */
  solve(out: Pointer, residual: Pointer, noisePrecision: number, imagePrecision: number): void;
}

const LANES = 4;
/** The kernels' unit: four real parts, then four imaginary parts. */
const ELEMENT_FLOATS = 2 * LANES;
const ELEMENT_BYTES = 4 * ELEMENT_FLOATS;

/** For every frequency, a W that makes both terms diagonal, and the two diagonals, laid out for `solveBand`. */
function storeModes(heap: Heap, grid: Grid, scale: number, bands: number, terms: [Operator, Operator]): Pointer {
  const size = scale * scale;
  const across = grid.width / scale;
  const down = grid.height / scale;
  const rowFloats = (size + 1) * ELEMENT_FLOATS;
  const pointer = heap.allocate(bands * across * size * rowFloats);
  const [data, prior] = terms.map((apply) => probeBlocks(heap, grid, scale, apply));
  const modes = heap.floats(pointer, bands * across * size * rowFloats);
  const diagonalise = createPairDiagonaliser(size);
  // What the forward and backward transforms multiply by.
  const gain = 2 * across * down;

  for (let u = 0; u < across; u++) {
    const dataAt = data.column(u);
    const priorAt = prior.column(u);
    for (let v = 0; v < bands * LANES; v++) {
      const block = (Math.floor(v / LANES) * across + u) * size * rowFloats + (v % LANES);
      // The lanes that fill up the last band get no W, and diagonals that are safe to divide by.
      const solved = 2 * v <= down ? diagonalise(dataAt(v), priorAt(v)) : undefined;
      for (let mode = 0; mode < size; mode++) {
        const row = block + mode * rowFloats;
        for (let phase = 0; solved && phase < size; phase++) {
          modes[row + phase * ELEMENT_FLOATS] = solved.basis.re[mode * size + phase];
          modes[row + phase * ELEMENT_FLOATS + LANES] = solved.basis.im[mode * size + phase];
        }
        const share = solved?.shares[mode] ?? 0.5;
        modes[row + size * ELEMENT_FLOATS] = gain * data.norm * share;
        modes[row + size * ELEMENT_FLOATS + LANES] = gain * prior.norm * (1 - share);
      }
    }
  }
  return pointer;
}

/**
 * Inverts Q = γn·data + γx·prior on a periodic grid, where both terms repeat every `scale` pixels. Such a Q is a
 * convolution between the scale² interleaved sub-images, so their Fourier transforms split it into one
 * scale² × scale² block for each frequency. Both terms of each block are diagonalised together, once, and new
 * precisions then cost nothing.
 */
export function createFourierBlocks(
  heap: Heap,
  grid: Grid,
  scale: number,
  applyData: Operator,
  applyPrior: Operator,
): FourierBlocks {
  const kernels = heap.load(kernelModule);
  const size = scale * scale;
  const across = grid.width / scale;
  const down = grid.height / scale;
  const bands = Math.floor(down / 2 / LANES) + 1;
  // A line's one spare element takes the columns that fill up the last strip of eight.
  const lineBytes = (across + 1) * ELEMENT_BYTES;
  const bandBytes = size * lineBytes;
  const bandModeBytes = across * size * (size + 1) * ELEMENT_BYTES;

  const modes = storeModes(heap, grid, scale, bands, [applyData, applyPrior]);
  const spectrum = heap.allocate((bands * bandBytes) / 4);
  const work = heap.allocate(ELEMENT_FLOATS * Math.max(2 * bands * LANES + 3 * down, 2 * across, size));
  const rootsAcross = heap.store(unitRoots(across));
  const rootsDown = heap.store(unitRoots(down));
  const placeOf = (_: unknown, x: number): number =>
    x < grid.width ? (x % scale) * lineBytes + Math.floor(x / scale) * ELEMENT_BYTES : across * ELEMENT_BYTES;
  const offsets = Array.from({ length: roundUp(grid.width, 8) }, placeOf);
  const places = heap.allocate(offsets.length);
  heap.integers(places, offsets.length).set(offsets);

  const alongColumns = (pass: typeof kernels.transformColumns, image: Pointer): void => {
    for (let phase = 0; phase < scale; phase++) {
      const lines = advance(spectrum, (phase * scale * lineBytes) / 4);
      const firstRow = advance(image, grid.origin + phase * grid.stride);
      pass(lines, firstRow, grid.width, down, 4 * scale * grid.stride, places, bandBytes, rootsDown, work);
    }
  };
  return {
    solve(out: Pointer, residual: Pointer, noisePrecision: number, imagePrecision: number): void {
      alongColumns(kernels.transformColumns, residual);
      for (let band = 0; band < bands; band++) {
        const lines = advance(spectrum, (band * bandBytes) / 4);
        const blocks = advance(modes, (band * bandModeBytes) / 4);
        kernels.solveBand(lines, size, across, lineBytes, blocks, noisePrecision, imagePrecision, rootsAcross, work);
      }
      alongColumns(kernels.restoreColumns, out);
    },
  };
}
