// The computer's own ffmpeg, for speed and for codecs that the bundled one lacks. It runs without a shell, on one file.
// It is chosen by the environment and not by a setting, so that a project from someone else cannot name a program to run.

import { spawn } from 'node:child_process';
import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import { causeOf, Unreadable } from '../../file-errors.ts';
import { FIRST_VIDEO, type VideoFile } from './video-file.ts';

export interface ExternalFfmpeg {
  readonly program: string;
  /** Its option for the timing of frames, which was renamed in version 5.1. */
  readonly timingOption: string;
  /** What it found in the first frame, under ffprobe's names. */
  readonly firstFrame: Readonly<Record<string, string | undefined>>;
}

interface ExternalRun {
  /** The options of the input, and those of the output. */
  readonly entry: readonly string[];
  readonly output: readonly string[];
  readonly pieceBytes: number;
  readonly signal?: AbortSignal;
}

const WAYS_TO_INSTALL: Readonly<Record<string, string>> = {
  win32: 'winget install ffmpeg',
  darwin: 'brew install ffmpeg',
};
/** An application that the Finder starts does not get the shell's PATH. */
const FOLDERS_OF_MACOS = ['/opt/homebrew/bin', '/usr/local/bin', '/opt/local/bin'];
const FIRST_FRAME_MILLISECONDS = 60_000;
/** The words of the showinfo filter, by ffprobe's. */
const SHOWN_AS = {
  pix_fmt: 'fmt',
  sample_aspect_ratio: 'sar',
  chroma_location: 'cl',
  color_range: 'color_range',
  color_space: 'color_space',
  color_primaries: 'color_primaries',
  color_transfer: 'color_trc',
};

async function isProgram(path: string): Promise<boolean> {
  try {
    await access(path, constants.X_OK);
    return (await stat(path)).isFile();
  } catch {
    return false;
  }
}

/** Never in the working folder, where Windows would look first, and where the videos' sender may have put one. */
async function findProgram(codec: string): Promise<string> {
  const { RESOLVENT_FFMPEG: named, PATH = '' } = process.env;
  const name = process.platform === 'win32' ? 'ffmpeg.exe' : 'ffmpeg';
  const folders = [
    ...PATH.replaceAll('"', '').split(delimiter),
    ...(process.platform === 'darwin' ? FOLDERS_OF_MACOS : []),
  ];
  const candidates = named
    ? [resolve(named), resolve(named, name)]
    : folders.filter((folder) => isAbsolute(folder)).map((folder) => join(folder, name));
  for (const candidate of candidates) if (await isProgram(candidate)) return candidate;
  const install = WAYS_TO_INSTALL[process.platform] ?? 'sudo apt install ffmpeg';
  throw new Unreadable(
    named
      ? `its video (${codec}) needs ffmpeg, and ${named}, which --ffmpeg or RESOLVENT_FFMPEG names, is not a program`
      : `its video (${codec}) needs the program ffmpeg, which is not on the PATH; install it from ffmpeg.org or with "${install}", or name it with --ffmpeg or the variable RESOLVENT_FFMPEG`,
  );
}

/** The prefix keeps a file's name from being taken for an option or an address. */
function inputArguments({ path, part, options }: VideoFile, entry: readonly string[] = []): string[] {
  const [protocols, prefix] = part ? ['subfile,file', `subfile,,start,${part.start},end,${part.end},,:`] : ['file', ''];
  return [
    ...['-nostdin', '-protocol_whitelist', protocols, ...options, '-noautorotate', ...entry],
    ...['-i', `${prefix}file:${resolve(path)}`, '-map', `0:${FIRST_VIDEO}`],
  ];
}

/** One of the program's two output streams. It is ended as soon as the reader stops. */
async function* outputOf(
  program: string,
  words: readonly string[],
  stream: 'stdout' | 'stderr',
  signal?: AbortSignal,
): AsyncGenerator<Buffer> {
  const piped = (own: typeof stream): 'pipe' | 'ignore' => (own === stream ? 'pipe' : 'ignore');
  const child = spawn(program, words, {
    stdio: ['ignore', piped('stdout'), piped('stderr')],
    windowsHide: true,
    signal,
    killSignal: 'SIGKILL',
  });
  let fault: unknown;
  child.on('error', (error) => {
    fault = error;
    child[stream]?.destroy();
  });
  try {
    yield* child[stream] ?? [];
  } catch (error) {
    fault ??= error;
  } finally {
    child.kill('SIGKILL');
  }
  signal?.throwIfAborted();
  if (fault) throw new Unreadable(`${program} could not be run (${causeOf(fault)})`);
}

/** Finds the program, and has it decode one frame. */
export async function startExternal(file: VideoFile, codec: string): Promise<ExternalFfmpeg> {
  const program = await findProgram(codec);
  const words = [...inputArguments(file), '-frames:v', '1', '-vf', 'showinfo', '-f', 'null', '-'];
  const timeLimit = AbortSignal.timeout(FIRST_FRAME_MILLISECONDS);
  let log = '';
  try {
    for await (const piece of outputOf(program, words, 'stderr', timeLimit)) log += piece.toString('latin1');
  } catch (error) {
    if (!timeLimit.aborted) throw error;
  }
  // A file's name and tags are in the log too, but never at the start of a line.
  const shown = log.match(/(?<=^|\r)\[Parsed_showinfo_0 .*/gm)?.join(' ') ?? '';
  const [, width, height] = / s:(\d+)x(\d+)/.exec(shown) ?? [];
  if (!width)
    throw new Unreadable(
      `its video (${codec}) is damaged, or ${program} cannot decode it; name a newer ffmpeg with --ffmpeg, or convert it to H.264 or to images`,
    );
  const facts = Object.entries(SHOWN_AS).map(([name, word]) => [
    name,
    new RegExp(` ${word}:(?!unknown|unspecified)(\\S+)`).exec(shown)?.[1],
  ]);
  const [, major, minor] = /libavformat +(\d+)\. *(\d+)/.exec(log) ?? [];
  const timingOption = 1000 * Number(major) + Number(minor) < 59_027 ? '-vsync' : '-fps_mode';
  return { program, timingOption, firstFrame: { ...Object.fromEntries(facts), width, height } };
}

/** As `runFfmpeg`: whole pieces, with each frame once. The pipe holds the program back until they are taken. */
export async function* runExternal(
  { program, timingOption }: ExternalFfmpeg,
  file: VideoFile,
  { entry, output, pieceBytes, signal }: ExternalRun,
): AsyncGenerator<Uint8Array> {
  const words = ['-v', 'quiet', ...inputArguments(file, entry), timingOption, 'passthrough', ...output, 'pipe:1'];
  let [piece, filled] = [new Uint8Array(pieceBytes), 0];
  for await (const bytes of outputOf(program, words, 'stdout', signal)) {
    for (let done = 0; done < bytes.length; ) {
      const copied = bytes.copy(piece, filled, done);
      [done, filled] = [done + copied, filled + copied];
      if (filled < pieceBytes) continue;
      yield piece;
      [piece, filled] = [new Uint8Array(pieceBytes), 0];
    }
  }
}
