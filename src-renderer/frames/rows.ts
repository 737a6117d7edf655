import type { ExcludedFrame } from '../../src-main/project/frame-choices.ts';
import type { AlignmentSummary, FrameMotion, StackSummary } from '../../src-main/protocol/state.ts';
import { plainWords, withoutUploadFolder } from '../session/plain-words.ts';

export interface Row {
  readonly name: string;
  /** The name, as it is shown. */
  readonly label: string;
  readonly number: number;
  readonly time?: number;
  /** Its place in the stack. Null for a file that was not read. */
  readonly index: number | null;
  readonly motion: FrameMotion | null;
  readonly isReference: boolean;
  /** Left out by the user, who can take that back. */
  readonly excluded: boolean;
  /** Why it is not used. Null if it is. */
  readonly reason: string | null;
}

/** Every frame of the input, read or not, in the input's order. */
export function listRows(
  stack: StackSummary,
  alignment: AlignmentSummary | null,
  excluded: readonly ExcludedFrame[],
): Row[] {
  const unwanted = new Map(excluded.map(({ name, cut }) => [name, cut ? 'Below your quality cut' : 'Left out by you']));
  const read = stack.frames.map(({ name, number, time }, index): Row => {
    const motion = alignment?.frames[index] ?? null;
    const reason = unwanted.get(name) ?? (motion?.used === false ? motion.reason : null);
    const isReference = index === alignment?.reference;
    return {
      name,
      label: withoutUploadFolder(name),
      number,
      time,
      index,
      motion,
      isReference,
      excluded: unwanted.has(name),
      reason,
    };
  });
  const unread = stack.leftOut.map(
    (frame): Row => ({
      ...frame,
      label: withoutUploadFolder(frame.name),
      reason: plainWords(frame.reason),
      index: null,
      motion: null,
      isReference: false,
      excluded: false,
    }),
  );
  return [...read, ...unread].sort((one, other) => one.number - other.number);
}
