// What the application can ask of the engine's process.

import { basename } from 'node:path';
import { greyBalance, stretchedLook, type ValueSpread, valueSpreadOf } from '../../../src-core/image/automatic-look.ts';
import type { Rectangle } from '../../../src-core/image/picture.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Result } from '../../../src-core/report/result.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { writeAtomically } from '../../formats/atomic-file.ts';
import { makeFolder } from '../../formats/make-folder.ts';
import { formatShifts, type Shift } from '../../formats/shifts-csv.ts';
import {
  type LoadedProject,
  loadProject,
  missingFilesError,
  type Project,
  saveProject,
} from '../../project/project-file.ts';
import { mapSettingPaths, settingPaths } from '../../project/stored-paths.ts';
import type { ClipExportRequest, ClipOptions, ClipState, ClipTileRequest } from '../../protocol/clip.ts';
import type { ExampleName } from '../../protocol/examples.ts';
import type { EngineEvent } from '../../protocol/messages.ts';
import type {
  ExportedFile,
  ExportRequest,
  GlimpseRequest,
  Measurement,
  Probe,
  ProbeRequest,
  ProfilePoint,
  ProfileRequest,
  ThumbnailRequest,
  TileRequest,
  Tone,
} from '../../protocol/requests.ts';
import type { Recipe } from '../../protocol/state.ts';
import { Previews } from '../preview/previews.ts';
import { Browsing } from './browsing.ts';
import { Checkpoints } from './checkpoints.ts';
import { clipProbe, clipTile } from './clips/clip-previews.ts';
import { Clips } from './clips/clips.ts';
import { writeExample } from './example-files.ts';
import { type Exportable, planExport, type Written, writeExport } from './files.ts';
import { Intake } from './intake.ts';
import type { Control } from './live-run.ts';
import { Publisher } from './publisher.ts';
import { Runs } from './runs.ts';
import { Trials } from './trials.ts';

export interface Opening {
  readonly job: Recipe;
  /** Replaces the name that the frames would get from their folder. */
  readonly name: string | null;
  /** A folder for this stack alone, which outlives the process. */
  readonly scratch: string;
  /** Where a browser's uploads are kept. */
  readonly uploadFolder?: string;
  /** The id of the last run of an earlier process on this stack, or zero. */
  readonly lastRun: number;
  /** The clip that such a process left. */
  readonly lastClip?: Pick<ClipState, 'clip' | 'clipPlan'>;
  /** The example's frames are to be written to the job's input first. */
  readonly example: ExampleName | null;
}

export interface Session {
  /** Reads a project's file, without opening it. Frames that are missing are left out, and named. */
  readProject(path: string): Promise<{ project: Project; missing: string | null }>;
  /** Must come before all that follows. It takes up the result of a project that was read, or of a process that died. */
  open(opening: Opening): Promise<void>;
  update(job: Recipe): void;
  /** Resolves when the frames of the latest job have been read and registered, or have failed. */
  settle(): Promise<void>;
  /** Of every frame of the input, read or not. Null where there is none. */
  frameTimes(job: Recipe): Promise<(number | null)[]>;
  glimpse(job: Recipe, request: GlimpseRequest): Promise<Uint8Array>;
  start(): void;
  /** Resolves when the run has ended, with whether it went to its end. */
  runToEnd(): Promise<boolean>;
  showRun(id: number): void;
  /** Null ends the trial. */
  trial(area: Rectangle | null): Promise<void>;
  histogram(tone: Tone): number[][];
  stretch(): Tone;
  greyBalance(): number[];
  valueSpread(): ValueSpread;
  measure(region: Rectangle): Promise<Measurement>;
  control(action: Control): void;
  addSamples(): void;
  tile(request: TileRequest): Promise<Uint8Array>;
  thumbnail(request: ThumbnailRequest): Uint8Array;
  probe(request: ProbeRequest): Probe;
  profile(request: ProfileRequest): ProfilePoint[];
  draw(region: Rectangle, count: number): Promise<{ id: string; count: number }>;
  planExport(request: ExportRequest): ExportedFile[];
  writeExport(request: ExportRequest, folder: string, replace: boolean): Promise<Written>;
  startClip(id: number, job: Recipe, options: ClipOptions): void;
  resumeClip(): void;
  clipTile(request: ClipTileRequest): Promise<Uint8Array>;
  clipProbe(request: ProbeRequest): Promise<Probe>;
  exportClip(request: ClipExportRequest, folder: string, replace: boolean): Promise<Written>;
  writeShifts(path: string, shifts: readonly Shift[]): Promise<void>;
  saveProject(path: string, project: Project, copyFrom: readonly string[]): Promise<Project>;
}

async function adoptResult(runs: Runs, loaded: LoadedProject, job: Recipe): Promise<void> {
  const result = await loaded.readResult();
  if (!result) return;
  // The report names its side files by where they were then, and the project may have moved since.
  const moved = (path: string): string =>
    settingPaths(job.settings).find((now) => basename(now) === basename(path)) ?? path;
  // The report also fills in what the preset chose, which is no change of the user's.
  const { samples, burnIn, chains } = job.settings;
  // That of an earlier release lacks the settings that came later.
  const settings = { ...resolveSettings(), ...mapSettingPaths(result.report.settings, moved), samples, burnIn, chains };
  const used = new Set(result.report.frames.filter((frame) => frame.used).map(({ name }) => name));
  const choices = { ...job.choices, excluded: job.choices.excluded.filter(({ name }) => !used.has(name)) };
  await runs.adopt({ ...job, settings, choices }, result);
}

/** Whether the frames that are open come from the files that the result was made from, as far as it can say. */
async function hasFramesOf({ report: { inputs = [] } }: Result, intake: Intake): Promise<boolean> {
  const open = new Set((await (await intake.ready())?.hashes)?.map(({ sha256 }) => sha256));
  return inputs.every(({ role, sha256 }) => role !== 'frames' || open.has(sha256));
}

export function createSession(send: (event: EngineEvent) => void): Session {
  const publisher = new Publisher(send);
  const browsing = new Browsing();
  let loaded: LoadedProject | undefined;
  let intake: Intake;
  let runs: Runs;
  let previews: Previews;
  let trials: Trials;
  let clips: Clips;

  const exportable = (): Exportable => {
    const stack = runs.current?.stack ?? intake.stack;
    const { result, summary } = runs.current ?? {};
    if (!result || !summary || !stack) throw new InputError('There is no result to export yet.');
    return { result, stack, inputs: summary.job.inputs };
  };

  const isSky = (): boolean => Boolean(intake.alignment?.isSky);

  const runToEnd = async (): Promise<boolean> => {
    if (clips.busy) return false;
    const before = runs.current?.summary.id;
    trials.end();
    await runs.start();
    const { id, status, stoppedEarly } = runs.current?.summary ?? {};
    return id !== before && status === 'finished' && !stoppedEarly;
  };

  return {
    async readProject(path) {
      loaded = await loadProject(path);
      const { project, missing } = loaded;
      const inputs = project.inputs.filter((input) => !missing.includes(input));
      if (inputs.length === 0) throw missingFilesError(path, missing);
      return {
        project: { ...project, inputs },
        missing: missing.length > 0 ? missingFilesError(path, missing).message : null,
      };
    },
    async open({ job, name, scratch, uploadFolder, lastRun, lastClip, example }) {
      const checkpoints = new Checkpoints(scratch);
      intake = new Intake(publisher, name, { scratch, uploadFolder });
      runs = new Runs(intake, publisher, checkpoints, lastRun);
      trials = new Trials(intake, publisher);
      previews = new Previews(intake, runs, trials);
      clips = new Clips(publisher, name, { scratch, uploadFolder });
      await makeFolder(scratch);
      if (lastClip) await clips.restore(lastClip);
      if (example) await writeExample(example, job.inputs[0]);
      intake.update(job);
      if (loaded) await adoptResult(runs, loaded, job);
      else runs.restore(await checkpoints.recover());
      if (runs.current) runs.follow(job);
    },
    update(job) {
      trials.cancel();
      runs.follow(job);
      intake.update(job);
    },
    settle: async () => void (await intake.ready()),
    start: () => void runToEnd(),
    runToEnd,
    frameTimes: (job) => browsing.times(job),
    glimpse: (job, request) => browsing.glimpse(job, request),
    showRun: (id) => runs.show(id),
    async trial(area) {
      if (area && !runs.busy && !clips.busy) await trials.start(area, runs.current?.summary.report?.blur ?? null);
      else trials.cancel();
    },
    histogram: (tone) => previews.histogram(tone),
    valueSpread: () => valueSpreadOf(previews.subject),
    stretch: () => stretchedLook(previews.subject),
    greyBalance: () => greyBalance(previews.subject),
    measure: (region) => previews.measure(region),
    control: (action) => (clips.busy && action === 'stop' ? clips.stop() : runs.control(action)),
    addSamples: () => void runs.addSamples(),
    tile: (request) => previews.tile(request),
    thumbnail: (request) => previews.thumbnail(request),
    probe: (request) => previews.probe(request),
    profile: (request) => previews.profile(request),
    draw: (region, count) => previews.draw(region, count),
    planExport: (request) => planExport(exportable(), request),
    async writeExport(request, folder, replace) {
      const source = exportable();
      // A project's stored result has no frames of its own.
      const hasFrames = !request.page || Boolean(runs.current?.stack) || (await hasFramesOf(source.result, intake));
      return writeExport({ ...source, hasFrames }, request, folder, replace);
    },
    startClip(id, job, options) {
      trials.cancel();
      clips.start(id, job, options);
    },
    resumeClip: () => clips.resume(),
    clipTile: (request) => clipTile(clips.store, request, isSky()),
    clipProbe: (request) => clipProbe(clips.store, request),
    exportClip: (request, folder, replace) => clips.export(request, isSky(), folder, replace),
    writeShifts: (path, shifts) => writeAtomically(path, formatShifts(shifts)),
    saveProject: (path, project, copyFrom) => saveProject(path, project, { result: runs.current?.result, copyFrom }),
  };
}
