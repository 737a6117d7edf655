import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const PAGES = ['README.md', ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? join('docs', name) : []))];

const matches = (page, pattern) => [...readFileSync(page, 'utf8').matchAll(pattern)].map(([, found]) => found);

const anchorsOf = (page) =>
  matches(page, /^#+ (.+?)\r?$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  matches(page, /\]\((?!https?:)([^)\s]+)\)/g).map((link) => {
    const [path, anchor] = link.split('#');
    return { page, link, anchor, file: path ? join(dirname(page), path) : page };
  });

test('every link and picture in the manual leads to a file, and to a heading in it', () => {
  const broken = PAGES.flatMap(linksOf).filter(
    ({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken.map(({ page, link }) => `${page}: ${link}`)).toEqual([]);
});

test('the README lists every page, and every picture is shown', () => {
  const missedBy = (pages, files) => {
    const linked = pages.flatMap(linksOf).map(({ file }) => file);
    return files.filter((file) => !linked.includes(file));
  };
  const pictures = readdirSync('docs/images').map((name) => join('docs/images', name));
  expect([...missedBy(['README.md'], PAGES.slice(1)), ...missedBy(PAGES, pictures)]).toEqual([]);
});

test('the source paths that the manual names exist', () => {
  const pattern = /[` ]((?:src-\w+|test|bench|scripts|training|examples|assets|\.ci|\.github)\/[\w./-]*)/g;
  const named = PAGES.flatMap((page) => matches(page, pattern));
  expect(named).toContain('src-core/pipeline.ts');
  expect(named.filter((path) => !existsSync(path))).toEqual([]);
});
