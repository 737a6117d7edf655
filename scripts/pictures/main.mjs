// node scripts/pictures/main.mjs [NAME...]
// Makes the manual's pictures in docs/images, from simulated frames and the built product. With names, only those.

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { drawBeforeAndAfter } from './before-after.mjs';
import { JOBS } from './jobs.mjs';
import { inWindow } from './window.mjs';

const IMAGES = 'docs/images';
const known = ['before-after', ...Object.keys(JOBS)];
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no picture named ${unknown}. The names are ${known.join(', ')}.`);

for (const name of names) {
  const scratch = await mkdtemp(join(tmpdir(), 'resolvent-pictures-'));
  try {
    if (name === 'before-after') await drawBeforeAndAfter(scratch, join(IMAGES, 'before-after.webp'));
    else await inWindow(scratch, IMAGES, (user) => JOBS[name](user, scratch));
    console.log(`Made ${name}.`);
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}
