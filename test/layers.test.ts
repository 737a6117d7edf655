import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const LAYERS = {
  'src-core':
    'numeric image settings sampling kernels model register accumulate infer uncertainty estimate report execute sequence simulation',
  'src-main': 'formats project protocol engine api compare web cli desktop library',
};

test.each(Object.entries(LAYERS))('each folder of %s imports only from those before it', (root, list) => {
  const order = list.split(' ');
  const folders = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.map(({ name }) => name).sort()).toEqual(order.toSorted());
  // The pipeline stands on every folder. Other files at a root, and those outside it, stand on none.
  const layerOf = (path) =>
    path.endsWith('pipeline.ts') && path.startsWith(root)
      ? order.length
      : order.indexOf(relative(root, path).split(sep)[0]);
  const backward = readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(root, name))
    .flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g)]
        .filter(([, target]) => layerOf(join(dirname(file), target)) > layerOf(file))
        .map(([, target]) => `${file} → ${target}`),
    );
  expect(backward).toEqual([]);
});
