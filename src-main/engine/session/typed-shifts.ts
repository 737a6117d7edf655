import { compose, type Homography, invert } from '../../../src-core/image/homography.ts';
import type { Stack } from '../../../src-core/image/stack.ts';
import type { Alignment } from '../../../src-core/register/alignment.ts';
import {
  type EditedMotion,
  editedIndex,
  type FrameChoices,
  presentMotion,
  wholeMotion,
} from '../../project/frame-choices.ts';

type Places = ReadonlyMap<string, Homography>;

/** Keeps typed shifts true when the reference moves, even to where the frame that they count from is no longer read. */
export class TypedShifts {
  /** The motion of every frame that has ever been placed, to the latest reference. */
  private places: Places = new Map();

  /** `lapsed` names the frames whose shifts nothing links to the frames that are now used. */
  rebase(choices: FrameChoices, stack: Stack, measured: Alignment): { choices: FrameChoices; lapsed: string[] } {
    const used = stack.frames.flatMap(({ name }, index) =>
      measured.frames[index].used ? [[name, wholeMotion(stack, measured, index)] as const] : [],
    );
    const now: Places = new Map(used);
    const reference = stack.frames[measured.reference].name;
    this.learn(now, reference, choices);
    const toReference = invert(wholeMotion(stack, measured, measured.reference));

    const lapsed: string[] = [];
    const motion = choices.motion.flatMap((edit): EditedMotion[] => {
      const index = editedIndex(edit, measured, stack, choices);
      let { basis } = edit;
      const place = basis && !now.has(basis.frame) && this.places.get(basis.frame);
      if (basis && place && edit.name !== reference)
        basis = { frame: reference, motion: compose(toReference, place, basis.motion) };
      if (index < 0) return [{ ...edit, basis }];
      if (!basis) {
        const frames = measured.frames.with(index, { ...measured.frames[index], toReference: edit.toReference });
        basis = { frame: reference, motion: compose(toReference, wholeMotion(stack, { ...measured, frames }, index)) };
      }
      if (now.has(basis.frame))
        return [{ ...edit, basis, toReference: presentMotion({ ...edit, basis }, measured, stack) }];
      lapsed.push(edit.name);
      return [];
    });
    return { choices: { ...choices, motion }, lapsed };
  }

  private learn(now: Places, reference: string, { motion }: FrameChoices): void {
    const shared = [reference, ...now.keys()].filter((name) => this.places.has(name));
    // A shift is typed where the measurement is wrong, so such a frame is the last to be trusted.
    const link = shared.find((name) => !motion.some((edit) => edit.name === name)) ?? shared[0];
    const [before, after] = [this.places.get(link), now.get(link)];
    const moved = before && after && compose(after, invert(before));
    const earlier = moved ? [...this.places].map(([name, place]) => [name, compose(moved, place)] as const) : [];
    this.places = new Map([...earlier, ...now]);
  }
}
