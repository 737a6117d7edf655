// The files that the window has the engine write.

import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Stack } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Result } from '../../../src-core/run/result.ts';
import { exampleStack } from '../../../src-core/simulation/example.ts';
import { writeAtomically } from '../../formats/atomic-file.ts';
import { formatChains } from '../../formats/chains-csv.ts';
import { exportColourMap, exportPicture, integerScaling } from '../../formats/export-picture.ts';
import { checkNotAnInput } from '../../formats/output-folder.ts';
import { type PictureFormat, writePicture } from '../../formats/write-picture.ts';
import type { Encoding, ExportedFile, ExportRequest } from '../../protocol/requests.ts';

const EXTENSIONS = { tiff: 'tif', png: 'png', fits: 'fits' };

export interface Exportable {
  readonly result: Result;
  readonly stack: Stack;
  readonly inputs: readonly string[];
}

interface Planned extends ExportedFile {
  write(path: string): Promise<unknown>;
}

function formatOf(encoding: Encoding): PictureFormat {
  const [format, bits] = encoding.split('-');
  return { format, bits: Number(bits) } as PictureFormat;
}

function plan({ result, stack }: Exportable, request: ExportRequest): Planned[] {
  const { report } = result;
  const files: Planned[] = [];
  const add = (
    content: Planned['content'],
    ending: string,
    write: Planned['write'],
    scaling?: Planned['scaling'],
  ): void => {
    if (request[content])
      files.push({ content, name: [request.name, ending].filter(Boolean).join('-'), write, scaling });
  };
  for (const kind of ['mean', 'std'] as const) {
    const encoding = request[kind];
    if (!encoding) continue;
    const options = { ...formatOf(encoding), kind, stack, report };
    const scaling = options.bits === 32 ? undefined : integerScaling(result[kind], options);
    add(kind, `${kind}.${EXTENSIONS[options.format]}`, (path) => exportPicture(path, result[kind], options), scaling);
  }
  add('colourMap', 'std-colour.png', (path) => exportColourMap(path, result.std, { bar: true }));
  add('chains', 'chains.csv', (path) => writeAtomically(path, formatChains(result.chains)));
  add('report', 'report.json', (path) => writeAtomically(path, `${JSON.stringify(report, null, 2)}\n`));
  return files;
}

export function planExport(source: Exportable, request: ExportRequest): ExportedFile[] {
  return plan(source, request).map(({ write: _, ...file }) => file);
}

/** Writes nothing if some of the files exist and may not be replaced. */
export async function writeExport(
  source: Exportable,
  request: ExportRequest,
  folder: string,
  replace: boolean,
): Promise<{ written: string[]; existing: string[] }> {
  if (/[\\/:*?"<>|\p{Cc}]/u.test(request.name)) throw new InputError('A name cannot hold any of \\ / : * ? " < > |');
  const files = plan(source, request).map((file) => ({ ...file, path: join(folder, file.name) }));
  for (const { path } of files) await checkNotAnInput(path, source.inputs);
  const existing = files.filter(({ path }) => existsSync(path)).map(({ name }) => name);
  if (existing.length > 0 && !replace) return { written: [], existing };
  for (const { path, write } of files) await write(path);
  return { written: files.map(({ path }) => path), existing: [] };
}

/** As files, the example can be saved, reopened and recovered like any other stack. */
export async function writeExample(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const writes = exampleStack().frames.map(({ number, width, height, channels, samples }) => {
    const path = join(folder, `frame-${String(number).padStart(2, '0')}.png`);
    return writePicture(
      path,
      { width, height, channels, data: Float32Array.from(samples) },
      { format: 'png', bits: 8 },
    );
  });
  await Promise.all(writes);
}
