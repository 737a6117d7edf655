import { goesPastWhite } from '../../src-core/image/automatic-look.ts';
import type { Tone } from '../protocol/requests.ts';
import type { AlignmentSummary, Range, RunSummary, StackSummary } from '../protocol/state.ts';

/** How a stack and its result are shown until the user chooses. */
export function usualLook(stack: StackSummary, alignment: AlignmentSummary | null, run: RunSummary | null): Tone {
  if (alignment?.skyLook) return alignment.skyLook;
  const between = ([low, high]: Range): Tone => ({ low, high, gamma: 1, ...(stack.isLinearLight && { linear: true }) });
  const { full, initial } = stack.levels;
  // Floats have no white, unless they are a camera's light.
  const hasWhite = (stack.bits <= 16 || stack.isLinearLight) && typeof run?.report?.stars !== 'number';
  const isPastWhite = hasWhite && goesPastWhite(run?.highlight ?? 0, between(full));
  return isPastWhite ? { ...between(full), toneMap: 1 } : between(initial);
}
