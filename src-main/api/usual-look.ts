import type { Tone } from '../protocol/requests.ts';
import type { AlignmentSummary, StackSummary } from '../protocol/state.ts';

/** How a stack is shown until the user chooses. */
export function usualLook(stack: StackSummary, alignment: AlignmentSummary | null): Tone {
  if (alignment?.skyLook) return alignment.skyLook;
  const [low, high] = stack.levels.initial;
  return { low, high, gamma: 1, ...(stack.isLinearLight && { linear: true }) };
}
