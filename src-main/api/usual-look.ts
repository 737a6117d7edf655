import { mappedLook } from '../../src-core/image/automatic-look.ts';
import type { Tone } from '../protocol/requests.ts';
import type { AlignmentSummary, RunSummary, StackSummary } from '../protocol/state.ts';

/** How a stack and its result are shown until the user chooses. */
export function usualLook(stack: StackSummary, alignment: AlignmentSummary | null, run: RunSummary | null): Tone {
  if (alignment?.skyLook) return alignment.skyLook;
  const mapped = stack.mappedLook ?? (run?.report && mappedLook(run.report, run.highlight ?? 0));
  if (mapped) return mapped;
  const [low, high] = stack.levels.initial;
  return { low, high, gamma: 1, ...(stack.isLinearLight && { linear: true }) };
}
