import { expect, test } from 'vitest';
import { hideUploadFolder, plainWords, settingsNamedIn } from '../../../src-renderer/session/plain-words.ts';

test("options become the window's fields, and a file's name stays as it is", () => {
  const message = 'a--keep.tif and --keep.tif: choose with --channel (1 to 2) or --burn-in.';
  expect(plainWords(message)).toBe('a--keep.tif and --keep.tif: choose with “Channel” (1 to 2) or “Burn-in”.');
  expect(settingsNamedIn(message)).toEqual(['channel', 'burnIn']);
});

test("an upload is named as it was on the user's computer", () => {
  hideUploadFolder('C:\\Users\\A (b)\\Temp\\resolvent-x1\\uploads');
  expect(plainWords('Cannot read C:\\Users\\A (b)\\Temp\\resolvent-x1\\uploads\\Upload 12\\a.csv.')).toBe(
    'Cannot read a.csv.',
  );
  hideUploadFolder('/var/tmp/resolvent-x1/uploads');
  expect(plainWords('/var/tmp/resolvent-x1/uploads/Upload 1/night/a.png')).toBe('night/a.png');
  expect(plainWords('resolvent-x1/uploads/Upload 2/a.png and /var/tmp/b.png')).toBe('a.png and /var/tmp/b.png');
});
