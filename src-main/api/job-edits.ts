// How the user's edits change the job.

import { compose, invert, translation } from '../../src-core/image/homography.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { regionWithin } from '../../src-core/settings/values.ts';
import type { FrameKey } from '../project/frame-choices.ts';
import { mapSettingPaths } from '../project/stored-paths.ts';
import type { AlignmentSummary, Recipe, StackSummary, WindowState } from '../protocol/state.ts';
import { absolutePath } from './typed-path.ts';

function findFrame({ stack }: WindowState, number: number): { key: FrameKey; index: number } {
  const index = stack?.frames.findIndex((frame) => frame.number === number) ?? -1;
  if (!stack || index < 0) throw new InputError(`There is no frame ${number}.`);
  return { key: { name: stack.frames[index].name, number }, index };
}

function registered({ stack, alignment }: WindowState): { stack: StackSummary; alignment: AlignmentSummary } {
  if (!stack || !alignment) throw new InputError('The frames have not been registered yet.');
  return { stack, alignment };
}

/** A long input is read anew for a region, and the frame on which that was drawn must stay the reference. */
function heldReference(
  { stack, alignment, settings }: WindowState,
  changes: Readonly<Record<string, unknown>>,
): { reference?: number } {
  const isDrawn = changes.roi && settings.reference === undefined && stack?.isSifted && alignment;
  return isDrawn ? { reference: stack.frames[alignment.reference].number } : {};
}

/** Null puts a setting back to its default. Shifts from a file replace those that were typed. */
export function withSettings(state: WindowState, changes: Readonly<Record<string, unknown>>): Partial<Recipe> {
  const given = Object.entries({ ...state.settings, ...heldReference(state, changes), ...changes }).filter(
    ([, value]) => value !== null,
  );
  const settings = mapSettingPaths(resolveSettings(Object.fromEntries(given)), absolutePath);
  if (changes.roi && settings.roi && state.stack) regionWithin(settings.roi, state.stack.wholeSize);
  return changes.shifts ? { settings, choices: { ...state.choices, motion: [] } } : { settings };
}

export function withFrameIncluded(state: WindowState, number: number, included: boolean): Partial<Recipe> {
  const { key, index } = findFrame(state, number);
  const others = state.choices.excluded.filter(({ name }) => name !== key.name);
  const choices = { ...state.choices, excluded: included ? others : [...others, key] };
  const names = new Set(choices.excluded.map(({ name }) => name));
  if (state.stack?.frames.every(({ name }) => names.has(name)))
    throw new InputError('At least one frame must be used.');
  const { reference, ...unnamed } = state.settings;
  const staysNamed = included || index !== state.alignment?.reference || reference === 'sharpest';
  return { choices, settings: staysNamed ? state.settings : unnamed };
}

/**
 * Leaves just the `count` sharpest frames in use. Those that were of no use go under the cut as well, or one that
 * repeats a frame below the cut would take its place.
 */
export function withCut(state: WindowState, count: number): Partial<Recipe> {
  const { stack, alignment } = registered(state);
  const { ranking } = alignment;
  const read = new Set(stack.frames.map(({ name }) => name));
  const isWhole = count >= ranking.length;
  const staying = state.choices.excluded.filter(({ name, cut }) => !cut || !(isWhole || read.has(name)));
  const spared = new Set([...ranking.slice(0, count), ...staying].map(({ name }) => name));
  const sharpness = new Map(ranking.map((frame) => [frame.name, frame.sharpness]));
  const cut = (isWhole ? [] : stack.frames)
    .filter(({ name }) => !spared.has(name))
    .map(({ name, number }) => ({ name, number, cut: { sharpness: sharpness.get(name) ?? null } }));
  return { choices: { ...state.choices, excluded: [...staying, ...cut] } };
}

/** Moves a frame's centre to `shift`, and keeps its turn and zoom. Null goes back to the measured motion. */
export function withShift(
  state: WindowState,
  number: number,
  shift: readonly [number, number] | null,
): Partial<Recipe> {
  const { key, index } = findFrame(state, number);
  const { stack, alignment } = registered(state);
  const [now, reference] = [alignment.frames[index], alignment.frames[alignment.reference]];
  const motion = state.choices.motion.filter(({ name }) => name !== key.name);
  if (shift && now !== reference) {
    const move = translation(shift[0] - now.shift[0], shift[1] - now.shift[1]);
    const basis = {
      frame: stack.frames[alignment.reference].name,
      motion: compose(invert(reference.whole), move, now.whole),
    };
    motion.push({ ...key, toReference: compose(move, now.toReference), basis });
  }
  return { choices: { ...state.choices, motion } };
}
