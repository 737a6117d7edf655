import type { MotionModel } from './alignment.ts';

/** From the simplest. Each holds the one before it. */
export const MOTION_MODELS: readonly MotionModel[] = ['translation', 'rigid', 'affine', 'homography'];

const unit = (entry: number): number[] => Array.from({ length: 8 }, (_, index) => Number(index === entry));

/** The model's generators, as the entries h0 … h7 of Δ in the map I + Δ, row by row. The two shifts come first. */
export function motionBasis(model: MotionModel): number[][] {
  if (model === 'rigid') return [unit(2), unit(5), [0, -1, 0, 1, 0, 0, 0, 0]];
  return [2, 5, 0, 1, 3, 4, 6, 7].slice(0, { translation: 2, affine: 6, homography: 8 }[model]).map(unit);
}

const EFFECTS = { across: Float64Array.of(0, 0, 1, 0, 0, 0, 0, 0), down: Float64Array.of(0, 0, 0, 0, 0, 1, 0, 0) };

/** How each of the eight entries of Δ in I + Δ moves a point. The next call overwrites it. */
export function effectsAt(x: number, y: number): Readonly<Record<'across' | 'down', Float64Array>> {
  const { across, down } = EFFECTS;
  across[0] = down[3] = x;
  across[1] = down[4] = y;
  across[6] = -x * x;
  across[7] = down[6] = -x * y;
  down[7] = -y * y;
  return EFFECTS;
}
