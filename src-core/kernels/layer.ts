import { BLOCK, CHANNELS, ChannelRows } from './channel-rows.ts';
import { roundUp } from './grid.ts';
import type { Pointer } from './heap.ts';
import type { Planes } from './planes.ts';

/** Winograd's F(4, 3): from a filter's three taps along one axis to its six factors. */
const FACTORS = [
  [1 / 4, 0, 0],
  [-1 / 6, -1 / 6, -1 / 6],
  [-1 / 6, 1 / 6, -1 / 6],
  [1 / 24, 1 / 12, 1 / 6],
  [1 / 24, -1 / 12, 1 / 6],
  [0, 0, 1],
];
/** This factor reaches every result unchanged, and so carries the constant. */
const PLAIN_FACTOR = 1;
const PART_LENGTH = CHANNELS * (1 + CHANNELS);
/** What the kernel works in. */
const WORK_PIXELS = 512;

const mixOfThree = (factors: readonly number[], taps: readonly number[], first: number): number =>
  factors[0] * taps[first] + factors[1] * taps[first + 1] + factors[2] * taps[first + 2];

/** A network's layer, from sixteen channels to sixteen. */
export class Layer {
  private readonly weights = new Float32Array(FACTORS.length ** 2 * PART_LENGTH);

  /** Each of `rows` has a 3×3 filter for each input, with its taps `gap` apart, and then a constant. */
  constructor(
    rows: readonly (readonly number[])[],
    private readonly gap: number,
  ) {
    const { weights } = this;
    const partOf = (down: number, across: number): number => (down * FACTORS.length + across) * PART_LENGTH;
    rows.forEach((row, out) => {
      weights[partOf(PLAIN_FACTOR, PLAIN_FACTOR) + out] = row[9 * CHANNELS];
      for (let input = 0; input < CHANNELS; input++) {
        for (let across = 0; across < FACTORS.length; across++) {
          const column = [0, 3, 6].map((first) => mixOfThree(FACTORS[across], row, 9 * input + first));
          for (let down = 0; down < FACTORS.length; down++)
            weights[partOf(down, across) + CHANNELS * (1 + input) + out] = mixOfThree(FACTORS[down], column, 0);
        }
      }
    });
  }

  /**
   * The input + max(0, the layer's sums). If `begin` is given, it writes what each row's sums start from, and the input
   * is not added. It lives in the caller's scope of the heap.
   */
  over(planes: Planes, input: ChannelRows, begin?: (out: Pointer, y: number) => void): ChannelRows {
    const { heap, grid, kernels } = planes;
    const { gap } = this;
    const [weights, work, list] = [heap.store(this.weights), heap.allocate(CHANNELS * WORK_PIXELS), heap.allocate(10)];
    const rows = new Int32Array(10);
    return new ChannelRows(planes, 4 * gap, (top, target) => {
      for (let first = top; first < top + gap; first++) {
        for (let row = 0; row < 6; row++) rows[row] = input.row(first + (row - 1) * gap);
        for (let row = 0; row < 4; row++) {
          rows[6 + row] = target(first + row * gap);
          begin?.(rows[6 + row] as Pointer, first + row * gap);
        }
        heap.integers(list, rows.length).set(rows);
        kernels.applyLayer(list, weights, gap, begin !== undefined, roundUp(grid.width, BLOCK), work);
      }
    });
  }
}
