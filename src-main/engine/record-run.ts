// Adds to a report its inputs' hashes, and the command that repeats the run.

import type { Stack } from '../../src-core/image/stack.ts';
import { type InputRecord, missingHashWarnings, type RunRecord } from '../../src-core/report/record.ts';
import type { Report, Result } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import type { InputHasher } from '../formats/input-hasher.ts';
import type { ReadOptions } from '../formats/stack/read-frames.ts';
import { type FrameChoices, NO_CHOICES } from '../project/frame-choices.ts';
import { isInside } from '../project/stored-paths.ts';
import { choiceOptions } from '../project/typed-choices.ts';
import { commandText } from '../protocol/command-text.ts';
import { type Repeatable, repeatCommand, uploadNaming } from '../protocol/repeat-command.ts';

export interface HashedStack {
  readonly stack: Stack;
  /** A long video's hash may come well after its frames. */
  readonly hashes: Promise<readonly InputRecord[]>;
}

/** The window's folders whose files do not last. */
export interface PassingFolders {
  readonly scratch?: string;
  readonly uploadFolder?: string;
}

export interface RecordedRun extends PassingFolders, Pick<HashedStack, 'hashes'> {
  /** None for frames that were given in memory. */
  readonly inputs: readonly string[];
  readonly settings: Settings;
  readonly choices?: FrameChoices;
}

const NOTES = {
  memory: 'The frames were given in memory, so no command can read them again.',
  example: "The frames were Resolvent's own example, whose files are temporary.",
  timed: 'Each channel was sampled for a limited time, so the deviations will differ a little.',
};

export async function readAndHash(
  hasher: InputHasher,
  settings: Settings,
  read: (onFiles: ReadOptions['onFiles']) => Promise<Stack>,
): Promise<HashedStack> {
  let finish = async (): Promise<InputRecord[]> => [];
  const stack = await read(async (night) => {
    finish = await hasher.begin(night, settings);
  });
  return { stack, hashes: finish() };
}

/** A clock, a stop or more samples may have decided the counts, so the command gives those that were spent. */
function withCountsSpent(settings: Settings, { settings: { samples, burnIn, chains } }: Report): Settings {
  return { ...settings, samples, burnIn, chains, maxSeconds: undefined, targetError: undefined };
}

/** The command of a run with these `parts`. `notes` say what else it takes to get the same result. */
export async function commandFor(
  parts: Repeatable,
  { scratch, uploadFolder }: PassingFolders,
  notes: readonly string[] = [],
): Promise<Omit<RunRecord, 'inputs'>> {
  const { inputs } = parts;
  if (inputs.length === 0) return { command: null, commandNote: NOTES.memory };
  if (scratch && isInside(scratch, inputs[0])) return { command: null, commandNote: NOTES.example };
  const commandNote = [uploadNaming(parts, uploadFolder).note, ...notes].join(' ').trim();
  const command = commandText(await repeatCommand(parts, uploadFolder));
  return { command, ...(commandNote && { commandNote }) };
}

function commandOf(report: Report, run: RecordedRun): Promise<Omit<RunRecord, 'inputs'>> {
  const { inputs, choices = NO_CHOICES } = run;
  // Each channel has counts of its own.
  const settings = report.allChannels ? run.settings : withCountsSpent(run.settings, report);
  const options = [...(report.allChannels ? ['--channel', 'all'] : []), ...choiceOptions(choices, report.frames)];
  return commandFor({ inputs, settings, options }, run, [
    ...(settings.maxSeconds === undefined ? [] : [NOTES.timed]),
    ...(report.commandNote && !report.allChannels ? [report.commandNote] : []),
  ]);
}

export async function withRecord(result: Result, run: RecordedRun): Promise<Result> {
  const { report } = result;
  const [command, inputs] = await Promise.all([commandOf(report, run), run.hashes]);
  const warnings = [...report.warnings, ...missingHashWarnings(inputs)];
  const { commandNote: _, ...others } = report;
  return { ...result, report: { ...others, warnings, inputs, ...command } };
}
