import type { Settings } from '../../src-core/settings/settings.ts';
import type { FrameChoices } from './frame-choices.ts';

/** All that decides a result. Its paths, those in the settings too, are absolute. */
export interface Recipe {
  readonly inputs: readonly string[];
  readonly settings: Settings;
  readonly choices: FrameChoices;
}

/** Texts that are equal for recipes that give one result. */
export interface Signature {
  readonly frames: string;
  readonly settings: string;
}

const signatures = new WeakMap<Recipe, Signature>();

function sign({ inputs, settings, choices }: Recipe): Signature {
  const excluded = choices.excluded.map(({ name }) => name).sort();
  const motion = choices.motion.map(({ name, toReference }) => `${name}=${toReference.join()}`).sort();
  const chosen = Object.entries(settings).filter(([name, value]) => name !== 'threads' && value !== undefined);
  return { frames: JSON.stringify([inputs, excluded, motion]), settings: JSON.stringify(chosen.sort()) };
}

export function signatureOf(recipe: Recipe): Signature {
  const signature = signatures.get(recipe) ?? sign(recipe);
  signatures.set(recipe, signature);
  return signature;
}

export function differencesOf(one: Recipe, other: Recipe): (keyof Signature)[] {
  return (['frames', 'settings'] as const).filter((part) => signatureOf(one)[part] !== signatureOf(other)[part]);
}

export function isSameRecipe(one: Recipe, other: Recipe): boolean {
  return differencesOf(one, other).length === 0;
}
