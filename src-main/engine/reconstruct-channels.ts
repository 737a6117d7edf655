// Every channel or band of a stack in turn, on the motion of the one that shows the most.

import type { RunEvent } from '../../src-core/execute/run.ts';
import { compose, mapPoint, translation } from '../../src-core/image/homography.ts';
import { originOf } from '../../src-core/image/provenance.ts';
import { centreOf, wholeOf } from '../../src-core/image/regions.ts';
import type { Stack } from '../../src-core/image/stack.ts';
import { indexOfLeast } from '../../src-core/numeric/statistics.ts';
import { findFrame } from '../../src-core/register/choices.ts';
import { agreedHashes } from '../../src-core/report/record.ts';
import type { Report, Result } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { InputHasher } from '../formats/input-hasher.ts';
import { openStack } from '../formats/open-stack.ts';
import { noiseShares } from '../formats/stack/channels.ts';
import type { ReadOptions } from '../formats/stack/read-frames.ts';
import type { FrameChoices } from '../project/frame-choices.ts';
import { type TypedChoices, withTypedChoices } from '../project/typed-choices.ts';
import { completeReport, reconstructStack, type StackOptions, secondsSince } from './reconstruct-stack.ts';
import { type RecordedRun, readAndHash, withRecord } from './record-run.ts';
import type { ThreadPool } from './thread-pool.ts';

export interface FromFiles {
  readonly result: Result;
  /** What the result's files take their metadata from. */
  readonly stack: Stack;
}

type Options = StackOptions &
  Pick<ReadOptions, 'store'> & { readonly pool: ThreadPool; readonly typedChoices?: TypedChoices };
type Unrecorded = FromFiles & Pick<RecordedRun, 'hashes' | 'choices'>;

const ONLY_GUIDE_BENDS =
  'The frames bend. That was followed only in the channel that gave the motion; the others move as wholes.';

function read(
  inputs: readonly string[],
  settings: Settings,
  options: Options,
  onFiles?: ReadOptions['onFiles'],
): Promise<Stack> {
  return openStack(inputs, settings, {
    onFiles,
    store: options.store,
    signal: options.signal,
    onProgress: (done, total) => options.onEvent?.({ type: 'progress', progress: { stage: 'reading', done, total } }),
  });
}

async function reconstructOne(
  inputs: readonly string[],
  settings: Settings,
  options: Options,
  hasher: InputHasher,
): Promise<Unrecorded> {
  const start = performance.now();
  const { stack, hashes } = await readAndHash(hasher, settings, (onFiles) => read(inputs, settings, options, onFiles));
  const reading = secondsSince(start);
  const choices = withTypedChoices(stack, options.typedChoices ?? {}, options.choices);
  const result = completeReport(await reconstructStack(stack, settings, { ...options, choices }), { reading });
  return { stack, result, hashes, choices };
}

async function recorded(
  reconstruct: typeof reconstructOne,
  inputs: readonly string[],
  settings: Settings,
  options: Options,
): Promise<FromFiles> {
  const hasher = new InputHasher(options.signal);
  try {
    const { stack, result, ...run } = await reconstruct(inputs, settings, options, hasher);
    const withHashes = await withRecord(result, { ...run, inputs, settings });
    options.signal?.throwIfAborted();
    return { stack, result: withHashes };
  } finally {
    hasher.close();
  }
}

/** From files to the posterior mean and deviation. */
export function reconstructInputs(inputs: readonly string[], settings: Settings, options: Options): Promise<FromFiles> {
  return recorded(reconstructOne, inputs, settings, options);
}

/** The guide's motion, as if the user had given it. As shifts too, so that a faint channel is never searched for its own. */
function withMotionOf({ frames }: Report, guide: Stack, stack: Stack): { stack: Stack; choices: FrameChoices } {
  // Where each channel has files of its own, a frame has one number but several names.
  const numbers = new Map(guide.frames.map(({ name, number }) => [name, number]));
  const measured = new Map(frames.map(({ name, toReference }) => [numbers.get(name), toReference?.flat()]));
  const [left, top] = stack.origin ?? [0, 0];
  const motion = stack.frames.flatMap(({ name, number }) => {
    const [whole, corner] = [measured.get(number), originOf(stack, number).corner];
    return whole
      ? [{ name, number, toReference: compose(translation(-left, -top), whole, translation(...corner)) }]
      : [];
  });
  const [x, y] = centreOf(wholeOf(stack.frames[0]));
  const shifts = stack.frames.map(({ number }): [number, number] => {
    const edit = motion.find((frame) => frame.number === number);
    const [u, v] = edit ? mapPoint(edit.toReference, x, y) : [x, y];
    return [u - x, v - y];
  });
  const excluded = stack.frames
    .filter(({ number }) => !measured.get(number))
    .map(({ name, number }) => ({ name, number }));
  return { stack: { ...stack, shifts: stack.shifts ?? shifts }, choices: { excluded, motion } };
}

/** Makes one channel's progress a share of the whole's. */
function asPart(part: number, parts: number, options: Options): Options {
  const onEvent = (event: RunEvent): void => {
    if (event.type !== 'progress') return;
    const { stage, done, total, fraction = 0 } = event.progress;
    options.onEvent?.({ ...event, progress: { stage, done, total, fraction: (part + fraction) / parts } });
  };
  return { ...options, onEvent };
}

function joined(results: readonly Result[], guide: number, { channel, view }: Settings): Result {
  const { report } = results[guide];
  const seconds: Record<string, number> = {};
  for (const [stage, time] of results.flatMap((result) => Object.entries(result.report.seconds)))
    seconds[stage] = (seconds[stage] ?? 0) + time;
  const channels = results.map(
    ({ report: { noiseStd, blur, blurSigma, resolution, widening, gammaN, gammaX, sampler } }) => ({
      noiseStd,
      blur,
      blurSigma,
      resolution,
      widening,
      gammaN,
      gammaX,
      sampler,
    }),
  );
  const note = `All ${results.length} channels were reconstructed, on the motion of channel ${guide + 1}, which the pictures and figures describe.`;
  const ofOthers = results.flatMap((result, index) =>
    result.report.warnings.flatMap((warning) =>
      report.warnings.includes(warning) ? [] : [`Channel ${index + 1}: ${warning}`],
    ),
  );
  return {
    ...results[guide],
    allChannels: results.map(({ mean, std }) => ({ mean, std })),
    chains: results.flatMap(({ chains }, index) => chains.map((row) => ({ ...row, channel: index }))),
    report: {
      ...report,
      allChannels: { guide: guide + 1, channels },
      notes: [...(report.notes ?? []), note],
      warnings: [...report.warnings, ...(report.localMotion ? [ONLY_GUIDE_BENDS] : []), ...ofOthers],
      settings: { ...report.settings, channel, view },
      seconds,
    },
  };
}

async function reconstructEach(
  inputs: readonly string[],
  settings: Settings,
  options: Options,
  hasher: InputHasher,
): Promise<Unrecorded> {
  const shares = await noiseShares(inputs, settings, options.signal);
  if (shares.length < 2) return reconstructOne(inputs, settings, options, hasher);
  const guide = indexOfLeast(shares);
  // The other channels cannot follow the guide into an average view.
  const ofGuide: Settings = { ...settings, channel: guide + 1, view: 'reference' };
  const first = await reconstructOne(inputs, ofGuide, asPart(0, shares.length, options), hasher);
  let { hashes } = first;
  const { report } = first.result;
  const reference = findFrame(first.stack.frames, report.reference)?.number;
  const results: Result[] = [];
  for (let index = 0; index < shares.length; index++) {
    if (index === guide) {
      results.push(first.result);
      continue;
    }
    const part = asPart(index < guide ? index + 1 : index, shares.length, options);
    const own: Settings = {
      ...ofGuide,
      channel: index + 1,
      keep: undefined,
      reference: settings.shifts && !settings.reference ? undefined : reference,
    };
    const start = performance.now();
    const again = await readAndHash(hasher, own, (onFiles) => read(inputs, own, part, onFiles));
    const reading = secondsSince(start);
    hashes = Promise.all([hashes, again.hashes]).then((readings) => agreedHashes(...readings));
    const { stack, choices } = withMotionOf(report, first.stack, again.stack);
    results.push(completeReport(await reconstructStack(stack, own, { ...part, choices }), { reading }));
  }
  return { ...first, hashes, result: joined(results, guide, settings) };
}

/** An input with no axis of channels is reconstructed as usual. Only one channel's frames are worked on at a time. */
export function reconstructChannels(
  inputs: readonly string[],
  settings: Settings,
  options: Options,
): Promise<FromFiles> {
  return recorded(reconstructEach, inputs, settings, options);
}
