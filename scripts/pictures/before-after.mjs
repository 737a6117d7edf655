// The README's picture: one part of the demo, as a frame, as the result and as its uncertainty.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import sharp from 'sharp';

/** In the result's pixels. */
const PART = { left: 476, top: 108, width: 276, height: 334 };
const [GAP, CAPTION] = [6, 34];

export async function drawBeforeAndAfter(scratch, file) {
  execFileSync(process.execPath, ['dist/cli.js', 'demo', '--out', scratch], { stdio: 'inherit' });
  // The demo's comparison has the enlarged frame at its top.
  const panels = [
    ['One of 20 frames, bicubic', 'comparison.png'],
    ['Resolvent, 3×', 'mean.png'],
    ['Its uncertainty', 'std.png'],
  ];
  const leftOf = (index) => index * (PART.width + GAP);
  const captions = panels.map(
    ([caption], index) => `<text x="${leftOf(index) + PART.width / 2}" y="23">${caption}</text>`,
  );
  const ground = `<svg xmlns="http://www.w3.org/2000/svg" width="${leftOf(panels.length) - GAP}" height="${CAPTION + PART.height}">
    <rect width="100%" height="100%" fill="#1b1c1f"/>
    <g font-family="sans-serif" font-size="16" fill="#eee" text-anchor="middle">${captions.join('')}</g>
  </svg>`;
  const parts = panels.map(async ([, name], index) => ({
    input: await sharp(join(scratch, name)).extract(PART).toBuffer(),
    left: leftOf(index),
    top: CAPTION,
  }));
  await sharp(Buffer.from(ground))
    .composite(await Promise.all(parts))
    .removeAlpha()
    .webp({ quality: 96, smartSubsample: true })
    .toFile(file);
}
