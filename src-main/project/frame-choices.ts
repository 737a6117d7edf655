import { compose, type Homography, translation } from '../../src-core/image/homography.ts';
import { originOf } from '../../src-core/image/provenance.ts';
import type { Stack } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Alignment, FrameAlignment } from '../../src-core/register/alignment.ts';

/** The name is the frame's identity: no two frames of an input share one. The number is only where it last stood. */
export interface FrameKey {
  readonly name: string;
  readonly number: number;
}

export interface ExcludedFrame extends FrameKey {
  /** Present if the quality cut left it out. A frame that was of no use before the cut has a null sharpness. */
  readonly cut?: { readonly sharpness: number | null };
}

export interface EditedMotion extends FrameKey {
  readonly toReference: Homography;
  /** The same motion as one to a named frame, in whole frames' pixels. It holds whichever frame is the reference. */
  readonly basis?: { readonly frame: string; readonly motion: Homography };
}

/** What the user decided about single frames. */
export interface FrameChoices {
  readonly excluded: readonly ExcludedFrame[];
  readonly motion: readonly EditedMotion[];
}

export const NO_CHOICES: FrameChoices = { excluded: [], motion: [] };

const ROUNDING = 1e-9;

export function indexOfFrame({ frames }: Stack, name: string): number {
  return frames.findIndex((frame) => frame.name === name);
}

export function excludedIndices(stack: Stack, { excluded }: FrameChoices): number[] {
  const names = new Set(excluded.map(({ name }) => name));
  return stack.frames.flatMap(({ name }, index) => (names.has(name) ? [index] : []));
}

function cornerOf(stack: Stack, index: number, sign: 1 | -1): Homography {
  const [x, y] = originOf(stack, stack.frames[index].number).corner;
  return translation(sign * x, sign * y);
}

/** A frame's motion in whole frames' pixels, however the frames were cropped as they were read. */
export function wholeMotion(stack: Stack, { reference, frames }: Alignment, index: number): Homography {
  return compose(cornerOf(stack, reference, 1), frames[index].toReference, cornerOf(stack, index, -1));
}

/** The index of the edit's frame, or -1 while that is not read, is left out, or is the reference. */
export function editedIndex(edit: EditedMotion, measured: Alignment, stack: Stack, choices: FrameChoices): number {
  const index = indexOfFrame(stack, edit.name);
  return index === measured.reference || choices.excluded.some(({ name }) => name === edit.name) ? -1 : index;
}

/** The edit's motion to the present reference. */
export function presentMotion(edit: EditedMotion, measured: Alignment, stack: Stack): Homography {
  const { name, basis, toReference } = edit;
  if (!basis) return toReference;
  const anchor = indexOfFrame(stack, basis.frame);
  if (!measured.frames[anchor]?.used) {
    throw new InputError(`The shift that was typed for ${name} counts from ${basis.frame}, which is not used now.`);
  }
  const whole = compose(wholeMotion(stack, measured, anchor), basis.motion);
  const motion = compose(cornerOf(stack, measured.reference, -1), whole, cornerOf(stack, indexOfFrame(stack, name), 1));
  return motion.every((entry, at) => Math.abs(entry - toReference[at]) < ROUNDING) ? toReference : motion;
}

/** Edited motion replaces what was measured, and brings back a frame that could not be registered. */
export function withEditedMotion(measured: Alignment, stack: Stack, choices: FrameChoices): Alignment {
  const edits = new Map(choices.motion.map((edit) => [editedIndex(edit, measured, stack, choices), edit]));
  const frames = measured.frames.map((frame, index): FrameAlignment => {
    const edit = edits.get(index);
    if (!edit) return frame;
    return { ...frame, used: true, reason: null, toReference: presentMotion(edit, measured, stack), given: true };
  });
  return { ...measured, frames };
}
