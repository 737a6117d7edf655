// node bench/inputs.mjs FOLDER [NAME...]
//
// FOLDER holds one stack saved in many ways, a subfolder for each, and expected.json with a row for each subfolder:
// { like, psnr, gain?, offset?, leftOut?, args? }. Each is reconstructed with default settings and its `args`. Its mean,
// less `offset` and divided by `gain`, must agree with that of `like` to `psnr` dB, and the frame `leftOut` must be
// unused, with a reason.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import sharp from 'sharp';

const [PEAK, BORDER] = [255, 8];
const [folder, ...only] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: node bench/inputs.mjs FOLDER [NAME...]');
  process.exit(2);
}
const cli = resolve(process.env.RESOLVENT_DIST ?? 'dist', 'cli.js');
const scratch = mkdtempSync(join(tmpdir(), 'resolvent-inputs-'));
const results = new Map();
const expected = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));

/** The mean is read back by libtiff, and not by the reader under test. */
async function reconstruct(name) {
  const out = join(scratch, name);
  const run = spawnSync(process.execPath, [
    cli,
    'reconstruct',
    join(folder, name),
    '--out',
    out,
    '--quiet',
    ...(expected[name]?.args ?? []),
  ]);
  if (run.status !== 0) throw new Error(`exit status ${run.status}: ${String(run.stderr).trim()}`);
  const image = sharp(join(out, 'mean.tif'), { ignoreIcc: true });
  const { space } = await image.metadata();
  const raw = image.pipelineColourspace(space).toColourspace(space).raw({ depth: 'float' });
  const { data, info } = await raw.toBuffer({ resolveWithObject: true });
  const values = new Float32Array(data.buffer, data.byteOffset, data.length / 4);
  return { ...info, values, report: JSON.parse(readFileSync(join(out, 'report.json'), 'utf8')) };
}

function resultOf(name) {
  if (!results.has(name)) results.set(name, reconstruct(name));
  return results.get(name);
}

function agreement(result, like, gain, offset) {
  const { width, height, channels } = like;
  const shapeOf = (image) => [image.width, image.height, image.channels].join('×');
  if (shapeOf(result) !== shapeOf(like)) throw new Error(`its shape is ${shapeOf(result)}, not ${shapeOf(like)}`);
  let [sum, count] = [0, 0];
  for (let y = BORDER; y < height - BORDER; y++) {
    for (let at = (y * width + BORDER) * channels; at < ((y + 1) * width - BORDER) * channels; at++, count++) {
      sum += ((result.values[at] - offset) / gain - like.values[at]) ** 2;
    }
  }
  return 10 * Math.log10((PEAK ** 2 * count) / sum);
}

async function check(name, { like, psnr, gain = 1, offset = 0, leftOut }) {
  const result = await resultOf(name);
  const measured = agreement(result, await resultOf(like), gain, offset);
  const unused = result.report.frames.filter(({ used }) => !used);
  const reasons = unused.map((frame) => `  ${frame.name}: ${frame.reason}`).join('');
  const isReported = !leftOut || unused.some((frame) => frame.name === leftOut && frame.reason);
  return { passed: measured >= psnr && isReported, note: `${measured.toFixed(1)} dB, needs ${psnr}${reasons}` };
}

const rows = Object.entries(expected).filter(([name]) => only.length === 0 || only.includes(name));
let passes = 0;
for (const [name, row] of rows) {
  const { passed, note } = await check(name, row).catch((error) => ({ passed: false, note: error.message }));
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${name.padEnd(22)} ${note}`);
  if (passed) passes++;
}
rmSync(scratch, { recursive: true });
console.log(`${passes} of ${rows.length} rows met.`);
process.exitCode = rows.length > 0 && passes === rows.length ? 0 : 1;
