import { expect, test } from 'vitest';
import { plainWords, settingsNamedIn } from '../../../src-renderer/session/plain-words.ts';

test("options become the window's fields, and a file's name stays as it is", () => {
  const message = 'a--keep.tif and --keep.tif: choose with --channel (1 to 2) or --burn-in.';
  expect(plainWords(message)).toBe('a--keep.tif and --keep.tif: choose with “Channel” (1 to 2) or “Burn-in”.');
  expect(settingsNamedIn(message)).toEqual(['channel', 'burnIn']);
});
