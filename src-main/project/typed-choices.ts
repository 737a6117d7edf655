// Choices about single frames, as the command line's --exclude and --frame-motion give them.

import type { Stack } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { frameInOption } from '../../src-core/register/choices.ts';
import { type FrameChoices, type FrameKey, NO_CHOICES } from './frame-choices.ts';
import { isInvertible } from './project-format.ts';

export interface TypedChoices {
  /** Names, or numbers from 1. */
  readonly exclude?: readonly string[];
  /** Each is a frame, an equals sign, and the nine numbers of its homography. */
  readonly frameMotion?: readonly string[];
}

function frameNamed({ name, frames, leftOut }: Stack, word: string, flag: string): FrameKey {
  const frame = frameInOption([...frames, ...leftOut], name, flag, word);
  return { name: frame.name, number: frame.number };
}

function parseMotion(stack: Stack, word: string): FrameChoices['motion'][number] {
  const at = word.lastIndexOf('=');
  const toReference = word
    .slice(at + 1)
    .split(',')
    .map((entry) => (entry.trim() ? Number(entry) : Number.NaN));
  if (at < 1 || toReference.length !== 9 || !isInvertible(toReference)) {
    throw new InputError(
      `--frame-motion must be a frame and the nine numbers of a matrix with an inverse, such as 3=1,0,0.5,0,1,-2,0,0,1, not ${word}.`,
    );
  }
  return { ...frameNamed(stack, word.slice(0, at), '--frame-motion'), toReference };
}

/** They are laid over a project's own. */
export function withTypedChoices(
  stack: Stack,
  { exclude = [], frameMotion = [] }: TypedChoices,
  { excluded, motion }: FrameChoices = NO_CHOICES,
): FrameChoices {
  return {
    excluded: [...excluded, ...exclude.map((word) => frameNamed(stack, word, '--exclude'))],
    motion: [...motion, ...frameMotion.map((word) => parseMotion(stack, word))],
  };
}

/** The options that make these choices again, as far as they concern the named frames. */
export function choiceOptions({ excluded, motion }: FrameChoices, frames: readonly { name: string }[]): string[] {
  const names = new Set(frames.map(({ name }) => name));
  const isListed = ({ name }: FrameKey): boolean => names.has(name);
  return [
    ...excluded.filter(isListed).flatMap(({ name }) => ['--exclude', name]),
    ...motion.filter(isListed).flatMap(({ name, toReference }) => ['--frame-motion', `${name}=${toReference.join()}`]),
  ];
}
