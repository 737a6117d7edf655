import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { blurFitting } from './fit-blur.ts';
import { calibrationFitting } from './fit-calibration.ts';
import type { Fitting } from './fitting.ts';
import { listSources } from './scenes.ts';
import { drawTroubledStack } from './troubled-stacks.ts';

type AnyFitting = Fitting<{ readonly trouble: string }, object>;

interface Options {
  readonly count?: string;
  readonly seed: string;
  readonly cache: string;
  readonly judge?: boolean;
  readonly only?: readonly string[];
  readonly keep?: readonly string[];
}

const FITTINGS: Record<string, AnyFitting> = { blur: blurFitting, calibration: calibrationFitting };

/** Each is kept in a file of its own, so that a run can be resumed, or shared between processes. */
async function measureAll(name: string, folder: string, options: Options): Promise<{ trouble: string }[]> {
  const { count, shrinking, measure } = FITTINGS[name];
  const [sources, seed] = [listSources(folder, shrinking), Number(options.seed)];
  const files = Array.from({ length: Number(options.count ?? count) }, (_, at) =>
    join(options.cache, `${name}-${seed}-${at}.json`),
  );
  mkdirSync(options.cache, { recursive: true });
  // Each process goes through them in an order of its own.
  for (const index of [...files.keys()].sort(() => Math.random() - 0.5)) {
    if (existsSync(files[index])) continue;
    console.error(`Measuring stack ${index + 1} of ${files.length}`);
    const record = await measure(drawTroubledStack(sources, seed, index), index);
    writeFileSync(files[index], JSON.stringify(record));
  }
  return files.map((file) => JSON.parse(readFileSync(file, 'utf8')));
}

async function run(name: string, folder: string, options: Options): Promise<void> {
  const { file, fitTo, judge } = FITTINGS[name];
  const records = await measureAll(name, folder, options);
  const present: object = JSON.parse(readFileSync(file, 'utf8'));
  const held = Object.entries(present).filter(
    ([number]) => options.only?.includes(number) === false || options.keep?.includes(number),
  );
  const numbers = options.judge ? present : fitTo(records, Object.fromEntries(held));
  if (!options.judge) writeFileSync(file, `${JSON.stringify(numbers, null, 2)}\n`);
  const rows = [...new Set(records.map(({ trouble }) => trouble)), 'all'].map((kind) => {
    const some = records.filter(({ trouble }) => kind === 'all' || trouble === kind);
    const figures = Object.entries(judge(some, numbers)).map(([title, value]) => [title, Number(value.toFixed(3))]);
    return [kind, Object.fromEntries(figures)];
  });
  console.table(Object.fromEntries(rows));
}

await new Command('npm run fit --')
  .description("Fits some of the engine's numbers on stacks that it generates. It needs ffmpeg on the PATH.")
  .addArgument(
    new Argument('<numbers>', 'Which to fit. The calibration depends on the blur.').choices(Object.keys(FITTINGS)),
  )
  .argument('<dir>', 'A folder of sharp photographs, and of videos in which things move.')
  .option('--count <n>', 'How many stacks to generate.')
  .option('--seed <n>', 'Another seed gives other stacks.', '1')
  .option('--only <names...>', 'Fit only these numbers, and keep the others.')
  .option('--keep <names...>', 'Keep these numbers, and fit the others.')
  .option('--judge', 'Only say how well the present numbers do.')
  .option('--cache <dir>', 'Where the measurements are kept. Empty it when the engine changes.', join('out', 'fit'))
  .action(run)
  .parseAsync();
