import { enlargeBicubic } from '../src-core/image/resample.ts';
import { psnr } from '../src-core/simulation/measures.ts';
import { listInputFiles } from '../src-main/formats/open-stack.ts';
import { readPicture } from '../src-main/formats/read-picture.ts';
import { type Bench, reconstruct } from './command.ts';
import { type KnownStack, readTruth, score } from './known-stack.ts';
import { percent, startTable } from './table.ts';

/** The options for each way in which a stack can be run. */
function modesOf({ shifts, opticalBlurSigma, boxWidth }: KnownStack): { given?: string[]; found?: string[] } {
  const paperModel = [
    '--psf',
    `box:${boxWidth ?? 5}`,
    '--prior',
    'laplacian',
    '--boundary',
    'periodic',
    '--outliers',
    'off',
  ];
  if (shifts) return { given: [...paperModel, '--shifts', shifts] };
  return typeof opticalBlurSigma === 'number'
    ? { given: ['--psf', `gaussian:${opticalBlurSigma}`], found: [] }
    : { found: [] };
}

async function bicubicPsnr(stack: KnownStack): Promise<number> {
  const first = await readPicture((await listInputFiles([stack.frames]))[0]);
  return psnr(enlargeBicubic({ ...first, samples: first.data }, stack.scale), await readTruth(stack), stack.peak);
}

const against = (found: number | null, truth: number | null | undefined): string =>
  [found, truth].flatMap((value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : [])).join(' / ');

export async function qualitySuite(bench: Bench): Promise<void> {
  if (bench.prepare || bench.stacks.length === 0) return;
  const row = startTable('Quality', [
    'stack',
    'blur is',
    'bicubic',
    'PSNR',
    'covered',
    'at edges',
    'PSD/error',
    'noise / true',
    'blur / true',
    'frames',
    'motion model',
    'motion error',
    'seconds',
    'MB',
  ]);
  for (const stack of bench.stacks) {
    const bicubic = await bicubicPsnr(stack);
    for (const [mode, options] of Object.entries(modesOf(stack))) {
      if (bench.blur && bench.blur !== mode) continue;
      try {
        const run = reconstruct(bench, stack, options);
        const { noiseStd, blurSigma, frames, motion } = run.report;
        const found = await score(stack, run);
        row(
          stack.name,
          mode,
          bicubic.toFixed(2),
          found.psnr.toFixed(2),
          percent(found.all),
          percent(found.edges),
          found.ratio.toFixed(2),
          against(noiseStd, stack.noiseStd),
          against(blurSigma, stack.opticalBlurSigma),
          `${frames.filter(({ used }) => used).length}/${frames.length}`,
          motion,
          found.motionError?.toFixed(4),
          run.seconds.toFixed(2),
          run.megabytes.toFixed(0),
        );
      } catch (error) {
        row(stack.name, mode, bicubic.toFixed(2), 'failed');
        console.error((error as Error).message);
        process.exitCode = 1;
      }
    }
  }
}
