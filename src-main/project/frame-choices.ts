import type { Homography } from '../../src-core/image/homography.ts';
import type { Frame, Stack } from '../../src-core/image/stack.ts';
import type { Alignment, FrameAlignment } from '../../src-core/register/alignment.ts';

/** Picks out a frame whichever others were read. The number tells apart files of one name from several folders. */
export interface FrameKey {
  readonly name: string;
  readonly number: number;
}

export interface EditedMotion extends FrameKey {
  readonly toReference: Homography;
}

/** What the user decided about single frames. */
export interface FrameChoices {
  readonly excluded: readonly FrameKey[];
  readonly motion: readonly EditedMotion[];
}

export const NO_CHOICES: FrameChoices = { excluded: [], motion: [] };

/** Numbers shift when a file goes missing, so the name decides wherever it is unique. */
function indexOfFrame(frames: readonly Frame[], key: FrameKey): number {
  const first = frames.findIndex((frame) => frame.name === key.name);
  const exact = frames.findIndex((frame) => frame.name === key.name && frame.number === key.number);
  return exact >= 0 ? exact : first;
}

export function excludedIndices(stack: Stack, choices: FrameChoices): number[] {
  return choices.excluded.map((key) => indexOfFrame(stack.frames, key)).filter((index) => index >= 0);
}

/** Edited motion replaces what was measured, and brings back a frame that could not be registered. */
export function withEditedMotion(alignment: Alignment, stack: Stack, choices: FrameChoices): Alignment {
  const excluded = new Set(excludedIndices(stack, choices));
  const edits = new Map(choices.motion.map((edit) => [indexOfFrame(stack.frames, edit), edit.toReference]));
  const frames = alignment.frames.map((frame, index): FrameAlignment => {
    const toReference = edits.get(index);
    if (!toReference || excluded.has(index) || index === alignment.reference) return frame;
    return { ...frame, used: true, reason: null, toReference, given: true };
  });
  return { ...alignment, frames };
}
