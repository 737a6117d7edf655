// What a batch adds to each report, so that a later one can tell whether the result is the one that it would make.

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Report } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { writeTogether } from '../formats/atomic-file.ts';
import { cannotRead, cannotWrite } from '../formats/file-errors.ts';
import { RESULT_FILES } from '../formats/result-names.ts';
import { listInputFiles } from '../formats/stack/input-files.ts';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { settingPaths } from '../project/stored-paths.ts';
import type { Invocation } from './invocation.ts';

export interface BatchRecord {
  /** As they were asked for. The report's own has what the preset chose in place of those that were not. */
  readonly asked: Pick<Settings, 'samples' | 'burnIn' | 'chains'> & Pick<Invocation, 'allChannels'>;
  /** Of the frames, the files that the settings name, and a project's edits. */
  readonly fingerprint: string;
  readonly files: readonly string[];
}

export type SavedReport = Report & { readonly batch?: BatchRecord };

const PIECES = 16;
const PIECE_BYTES = 16_384;

/** Of a large file only pieces are read. Dates play no part, since copying a folder changes them. */
async function digestOf(path: string): Promise<string> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const hash = createHash('sha256').update(`${basename(path)}/${size}`);
    const piece = new Uint8Array(PIECE_BYTES);
    const stride = Math.max(PIECE_BYTES, Math.floor((size - PIECE_BYTES) / (PIECES - 1)));
    for (let start = 0; start < size; start += stride) {
      hash.update(piece.subarray(0, (await file.read(piece, 0, PIECE_BYTES, start)).bytesRead));
    }
    return hash.digest('hex');
  } finally {
    await file.close();
  }
}

export async function fingerprintOf({
  inputs,
  settings,
  choices = NO_CHOICES,
  typedChoices,
}: Invocation): Promise<string> {
  const hash = createHash('sha256').update(JSON.stringify([choices.excluded, choices.motion]));
  if (typedChoices) hash.update(JSON.stringify(typedChoices));
  for (const paths of [inputs, ...settingPaths(settings).map((path) => [path])]) {
    // Whatever is wrong with a path, the run itself says best.
    for (const path of await listInputFiles(paths).catch(() => [])) {
      hash.update(await digestOf(path).catch((error: unknown) => cannotRead(basename(path), error).message));
    }
  }
  return hash.digest('hex');
}

export async function recordBatch(
  folder: string,
  { settings, allChannels }: Invocation,
  fingerprint: string,
): Promise<void> {
  const path = join(folder, 'report.json');
  const text = await readFile(path, 'utf8');
  const { samples, burnIn, chains } = settings;
  const files = RESULT_FILES.filter((name) => existsSync(join(folder, name)));
  const report: SavedReport = {
    ...JSON.parse(text),
    batch: { asked: { samples, burnIn, chains, allChannels }, fingerprint, files },
  };
  await writeTogether((batch) => {
    batch.checkLast(async () => {
      if ((await readFile(path, 'utf8')) !== text) throw cannotWrite(path, { code: 'EBUSY' });
    });
    return batch.add(path, `${JSON.stringify(report, null, 2)}\n`);
  });
}
