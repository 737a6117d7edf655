import { type Bench, type Measurement, reconstruct, stagesOf } from './command.ts';
import { generatedStack, STANDARD, type StackShape, shrunk } from './generated-stacks.ts';
import { startTable } from './table.ts';

const REGION_SIDE = 256;

function startRuns(title: string, ratioHeading: string): (name: string, run: Measurement, ratio?: number) => void {
  const row = startTable(title, ['frames × size'.padEnd(22), 'seconds', ratioHeading, 'MB', 'frames used', 'stages']);
  return (name, run, ratio) =>
    row(
      name,
      run.seconds.toFixed(2),
      ratio?.toFixed(2),
      run.megabytes.toFixed(0),
      run.report.frames.filter(({ used }) => used).length,
      stagesOf(run),
    );
}

async function againstStandard(bench: Bench, title: string, shape: StackShape): Promise<void> {
  const standard = await generatedStack(bench, shrunk(bench, STANDARD));
  const larger = await generatedStack(bench, shrunk(bench, shape));
  if (bench.prepare) return;
  const row = startRuns(title, 'ratio');
  const before = reconstruct(bench, standard);
  row(standard.name, before, 1);
  const after = reconstruct(bench, larger);
  row(larger.name, after, after.seconds / before.seconds);
}

export function pixelsSuite(bench: Bench): Promise<void> {
  const side = Math.ceil(STANDARD.width * Math.sqrt(10));
  return againstStandard(bench, 'Ten times the pixels', { ...STANDARD, width: side, height: side });
}

export function framesSuite(bench: Bench): Promise<void> {
  return againstStandard(bench, 'Ten times the frames', { ...STANDARD, frames: 10 * STANDARD.frames });
}

export async function burstSuite(bench: Bench): Promise<void> {
  const shape = shrunk(bench, { frames: 8, width: 4000, height: 3000, channels: 3, trouble: 'handheld' });
  const side = Math.min(REGION_SIDE, shape.height >> 1);
  const burst = await generatedStack(bench, shape);
  const small = await generatedStack(bench, { ...shape, width: side, height: side, trouble: undefined });
  if (bench.prepare) return;
  const row = startRuns('A phone burst', 'ratio, once read');
  const onceRead = ({ seconds, report }: Measurement): number => seconds - report.seconds.reading;
  const alone = reconstruct(bench, small);
  row(small.name, alone, 1);
  const region = reconstruct(bench, burst, ['--roi', `${shape.width >> 1},${shape.height >> 1},${side},${side}`]);
  row(`${side}×${side} of the burst`, region, onceRead(region) / onceRead(alone));
  for (const preset of ['balanced', 'fast'])
    row(`the burst, ${preset}`, reconstruct({ ...bench, repeat: 1 }, burst, ['--preset', preset]));
}

export async function videoSuite(bench: Bench): Promise<void> {
  const video = await generatedStack(
    bench,
    shrunk(bench, {
      frames: Math.ceil(1000 / bench.shrink),
      width: 640,
      height: 480,
      channels: 1,
      trouble: 'turbulent',
    }),
  );
  if (!bench.prepare) startRuns('A long video', 'ratio')(video.name, reconstruct({ ...bench, repeat: 1 }, video));
}
