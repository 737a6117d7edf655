import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { rmsError } from '../src-core/simulation/measures.ts';
import { listInputFiles } from '../src-main/formats/open-stack.ts';
import { readPicture } from '../src-main/formats/read-picture.ts';
import { type Bench, reconstruct, stagesOf } from './command.ts';
import { generatedStack, STANDARD, shrunk } from './generated-stacks.ts';
import { type KnownStack, score } from './known-stack.ts';
import { percent, startTable } from './table.ts';

const PRESETS = ['fast', 'balanced'];

/** The largest stack that was given, or else a generated one. */
async function subject(bench: Bench): Promise<KnownStack> {
  const size = ({ folder }: KnownStack): number => statSync(join(folder, 'truth.png')).size;
  return (
    bench.stacks.toSorted((first, second) => size(second) - size(first))[0] ??
    generatedStack(bench, shrunk(bench, STANDARD))
  );
}

async function peerSeconds(peer: string, stack: KnownStack, scratch: string): Promise<number> {
  const words = [String(stack.scale), join(scratch, 'peer.png'), ...(await listInputFiles([stack.frames]))];
  const printed = execFileSync(peer, words, { encoding: 'utf8' });
  const seconds = Number.parseFloat(printed);
  if (!(seconds > 0)) throw new Error(`${peer} printed ${JSON.stringify(printed)}, and not a time in seconds.`);
  return seconds;
}

export async function presetsSuite(bench: Bench): Promise<void> {
  const stack = await subject(bench);
  if (bench.prepare) return;
  const row = startTable(`Presets, on ${stack.name}`, [
    'run',
    'seconds',
    "of the peer's",
    'MB',
    'PSNR',
    'covered',
    'at edges',
    'PSD/error',
    'stages',
  ]);
  const peer = bench.peer ? await peerSeconds(bench.peer, stack, bench.scratch) : undefined;
  if (peer) row('peer, one output', peer.toFixed(2), 1);
  for (const preset of PRESETS) {
    const run = reconstruct(bench, stack, ['--preset', preset]);
    const { psnr, all, edges, ratio } = await score(stack, run);
    row(
      preset,
      run.seconds.toFixed(2),
      peer && (run.seconds / peer).toFixed(3),
      run.megabytes.toFixed(0),
      psnr.toFixed(2),
      percent(all),
      percent(edges),
      ratio.toFixed(2),
      stagesOf(run),
    );
  }
}

export async function seedsSuite(bench: Bench): Promise<void> {
  const stack = await subject(bench);
  if (bench.prepare) return;
  const row = startTable(`Two seeds, on ${stack.name}`, [
    'preset',
    'rms PSD difference / rms PSD',
    'rms relative difference',
  ]);
  for (const preset of PRESETS) {
    const runs = ['1', '2'].map((seed) =>
      reconstruct({ ...bench, repeat: 1 }, stack, ['--preset', preset, '--seed', seed], seed),
    );
    const [first, second] = await Promise.all(runs.map(({ folder }) => readPicture(join(folder, 'std.tif'))));
    const zero = { ...first, data: new Float32Array(first.data.length) };
    const relative = {
      ...first,
      data: first.data.map((value, at) => (2 * (value - second.data[at])) / (value + second.data[at])),
    };
    row(preset, percent(rmsError(first, second) / rmsError(first, zero)), percent(rmsError(relative, zero)));
  }
}

export async function threadsSuite(bench: Bench): Promise<void> {
  const stack = await subject(bench);
  if (bench.prepare) return;
  const row = startTable(`Threads, on ${stack.name}`, [
    'threads',
    'seconds',
    'speed-up',
    'MB',
    'same images',
    'stages',
  ]);
  // In turn, so that a machine whose speed drifts favours neither. The pair of median speed-up is shown.
  const pairs = Array.from({ length: bench.repeat }, () =>
    ['1', '2'].map((threads) => reconstruct({ ...bench, repeat: 1 }, stack, ['--threads', threads], threads)),
  ).sort(([a, b], [c, d]) => a.seconds / b.seconds - c.seconds / d.seconds);
  const [one, two] = pairs[pairs.length >> 1];
  let isSame = true;
  for (const name of ['mean.tif', 'std.tif']) {
    isSame &&= rmsError(await readPicture(join(one.folder, name)), await readPicture(join(two.folder, name)), 0) === 0;
  }
  row(1, one.seconds.toFixed(2), 1, one.megabytes.toFixed(0), '', stagesOf(one));
  row(
    2,
    two.seconds.toFixed(2),
    (one.seconds / two.seconds).toFixed(2),
    two.megabytes.toFixed(0),
    isSame ? 'yes' : 'no',
    stagesOf(two),
  );
}
