import type { Shrinking } from './scenes.ts';
import type { TroubledStack } from './troubled-stacks.ts';

/** How one file of the engine's numbers is made. */
export interface Fitting<Measured extends { readonly trouble: string }, Numbers> {
  readonly file: string;
  /** How many stacks to fit them on, and how their scenes are made. */
  readonly count: number;
  readonly shrinking: Shrinking;
  /** All that the fit needs to know of a stack, as plain values. */
  measure(drawn: TroubledStack, index: number): Promise<Measured>;
  /** The `held` numbers stay as they are. */
  fitTo(records: readonly Measured[], held: Partial<Numbers>): Numbers;
  /** Named figures that say how well the numbers serve these stacks. */
  judge(records: readonly Measured[], numbers: Numbers): Record<string, number>;
}
