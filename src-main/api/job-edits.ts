// How the user's edits change the job.

import { compose, translation } from '../../src-core/image/homography.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import type { FrameKey } from '../project/frame-choices.ts';
import { mapSettingPaths } from '../project/stored-paths.ts';
import type { Recipe, WindowState } from '../protocol/state.ts';
import { absolutePath } from './typed-path.ts';

function findFrame({ stack }: WindowState, number: number): { key: FrameKey; index: number } {
  const index = stack?.frames.findIndex((frame) => frame.number === number) ?? -1;
  if (!stack || index < 0) throw new InputError(`There is no frame ${number}.`);
  return { key: stack.frames[index], index };
}

/** A long input is read anew for a region, and the frame on which that was drawn must stay the reference. */
function heldReference(
  { stack, alignment, settings }: WindowState,
  changes: Readonly<Record<string, unknown>>,
): { reference?: number } {
  const isDrawn = changes.roi && settings.reference === undefined && stack?.isSifted && alignment;
  return isDrawn ? { reference: stack.frames[alignment.reference].number } : {};
}

/** Null puts a setting back to its default. */
export function withSettings(state: WindowState, changes: Readonly<Record<string, unknown>>): Partial<Recipe> {
  const given = Object.entries({ ...state.settings, ...heldReference(state, changes), ...changes }).filter(
    ([, value]) => value !== null,
  );
  const settings = mapSettingPaths(resolveSettings(Object.fromEntries(given)), absolutePath);
  // Edited motion leads to the reference that there was when it was typed.
  const moved = settings.reference !== state.settings.reference;
  return moved ? { settings, choices: { ...state.choices, motion: [] } } : { settings };
}

export function withFrameIncluded(state: WindowState, number: number, included: boolean): Partial<Recipe> {
  const { key, index } = findFrame(state, number);
  const others = state.choices.excluded.filter((frame) => frame.number !== number);
  const excluded = included ? others : [...others, key].sort((one, other) => one.number - other.number);
  if (excluded.length === state.stack?.frames.length) throw new InputError('At least one frame must be used.');
  if (included || index !== state.alignment?.reference) return { choices: { ...state.choices, excluded } };
  const { reference, ...unnamed } = state.settings;
  return { settings: reference === 'sharpest' ? state.settings : unnamed, choices: { excluded, motion: [] } };
}

/** Moves a frame's centre to `shift`, and keeps its turn and zoom. Null goes back to the measured motion. */
export function withShift(
  state: WindowState,
  number: number,
  shift: readonly [number, number] | null,
): Partial<Recipe> {
  const { key, index } = findFrame(state, number);
  const now = state.alignment?.frames[index];
  if (!now) throw new InputError('The frames have not been registered yet.');
  const motion = state.choices.motion.filter((frame) => frame.number !== number);
  if (shift) {
    const toReference = compose(translation(shift[0] - now.shift[0], shift[1] - now.shift[1]), now.toReference);
    motion.push({ ...key, toReference });
  }
  return { choices: { ...state.choices, motion } };
}

/** New frames may take any place in the order, so the reference is held by its name. */
export function withMoreInputs(
  { inputs, settings, stack, alignment }: WindowState,
  paths: readonly string[],
): Partial<Recipe> {
  const held = stack && alignment && settings.reference !== 'sharpest';
  return {
    inputs: [...new Set([...inputs, ...paths.map(absolutePath)])],
    settings: held ? { ...settings, reference: stack.frames[alignment.reference].name } : settings,
  };
}

/** Gives the choices the numbers that their frames now have. */
export function withFramesRenumbered({ stack, choices }: WindowState): Partial<Recipe> {
  const numbers = new Map(stack?.frames.map(({ name, number }) => [name, number]));
  const renumber = <Key extends FrameKey>(key: Key): Key => ({ ...key, number: numbers.get(key.name) ?? key.number });
  return { choices: { excluded: choices.excluded.map(renumber), motion: choices.motion.map(renumber) } };
}
