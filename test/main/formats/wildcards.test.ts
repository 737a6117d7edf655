import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { expandWildcards } from '../../../src-main/formats/wildcards.ts';
import { scratchFolders } from '../../support/built.ts';

const root = scratchFolders()();
const inRoot = (names) => names.map((name) => join(root, name));
for (const path of inRoot(['a (1)/f10.png', 'a (1)/f2.png', 'a (1)/._f2.png', 'a (1)/f2xpng', 'b/f2.png'])) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, '');
}

test.each([
  ['a (1)/*.png', ['a (1)/f2.png', 'a (1)/f10.png']],
  ['*/f?.png', ['a (1)/f2.png', 'b/f2.png']],
  ['a (*/f10.png', ['a (1)/f10.png']],
  ['b/*.tif', ['b/*.tif']],
  ['gone.png', ['gone.png']],
])('%s', (pattern, names) => expect(expandWildcards(inRoot([pattern]))).toEqual(inRoot(names)));
