// What the application can ask of the engine's process.

import { greyBalance, stretchedLook, type ValueSpread, valueSpreadOf } from '../../../src-core/image/automatic-look.ts';
import type { Rectangle } from '../../../src-core/image/picture.ts';
import { writeAtomically } from '../../formats/atomic-file.ts';
import { makeFolder } from '../../formats/make-folder.ts';
import { listInputFiles } from '../../formats/open-stack.ts';
import { formatMotions, type NamedMotion } from '../../formats/shifts-csv.ts';
import { withFramesRenamed } from '../../project/frame-names.ts';
import type { SaveOptions } from '../../project/project-file.ts';
import type { Project } from '../../project/project-format.ts';
import type { ClipExportRequest, ClipOptions, ClipState, ClipTileRequest } from '../../protocol/clip.ts';
import type { ExampleName } from '../../protocol/examples.ts';
import type { EngineEvent } from '../../protocol/messages.ts';
import type {
  ExportedFile,
  ExportRequest,
  GlimpseRequest,
  Measurement,
  PixelRequest,
  PixelValues,
  Probe,
  ProbeRequest,
  ProfilePoint,
  ProfileRequest,
  SharedPreviewRequest,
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
import { ExportSources } from './export-sources.ts';
import { planExport, previewShared, type Written, writeExport } from './files.ts';
import { checkReadable, listFrameFiles, splitIntoStacks } from './input-facts.ts';
import { Intake, type Order } from './intake.ts';
import type { Control } from './live-run.ts';
import { type OpenedProject, readProject, type SavedProject, writeProject } from './projects.ts';
import { Publisher } from './publisher.ts';
import { type KnownRuns, recoverRuns } from './recover-runs.ts';
import { Runs } from './runs.ts';
import { Trials } from './trials.ts';

export interface Opening {
  /** Null leaves the frames unread, where reading them has ended a process before. */
  readonly order: Order | null;
  /** Replaces the name that the frames would get from their folder. */
  readonly name: string | null;
  /** A folder for this stack alone, which outlives the process. */
  readonly scratch: string;
  /** Where a browser's uploads are kept. */
  readonly uploadFolder?: string;
  /** The runs to take up, from a project or from a process that died. */
  readonly runs?: KnownRuns;
  /** New runs count on from this one. */
  readonly lastRun?: number;
  /** The clip that such a process left. */
  readonly lastClip?: Pick<ClipState, 'clip' | 'clipPlan'>;
  /** The example's frames are to be written to the job's input first. */
  readonly example?: ExampleName;
}

export interface Session {
  readProject(path: string): Promise<OpenedProject>;
  /** Throws if the job's files give no frame. */
  checkReadable(job: Recipe): Promise<void>;
  splitIntoStacks(paths: readonly string[]): Promise<string[][]>;
  /** Must come before all that follows. */
  open(opening: Opening): Promise<void>;
  update(order: Order): void;
  /** The job with more inputs, and its choices still on the frames that they were on. `reference` is to stay that. */
  withMoreInputs(job: Recipe, paths: readonly string[], reference?: string): Promise<Recipe>;
  /** Resolves when the frames of the latest job have been read and registered, or have failed. */
  settle(): Promise<void>;
  /** Of every frame of the input, read or not. Null where there is none. */
  frameTimes(job: Recipe): Promise<(number | null)[]>;
  glimpse(job: Recipe, request: GlimpseRequest): Promise<Uint8Array>;
  start(turn: number): void;
  /** Resolves when the run has ended, with whether it went to its end. */
  runToEnd(turn: number): Promise<boolean>;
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
  pixel(request: PixelRequest): Promise<PixelValues>;
  probe(request: ProbeRequest): Probe;
  profile(request: ProfileRequest): ProfilePoint[];
  draw(region: Rectangle, count: number): Promise<{ id: string; count: number }>;
  planExport(request: ExportRequest): ExportedFile[];
  previewShared(request: SharedPreviewRequest): Promise<Uint8Array>;
  writeExport(request: ExportRequest, folder: string, replace: boolean): Promise<Written>;
  startClip(id: number, job: Recipe, options: ClipOptions): void;
  resumeClip(): void;
  clipTile(request: ClipTileRequest): Promise<Uint8Array>;
  clipProbe(request: ProbeRequest): Promise<Probe>;
  exportClip(request: ClipExportRequest, folder: string, replace: boolean): Promise<Written>;
  /** Every other frame of the job's input gets an empty row. */
  writeShifts(path: string, job: Recipe, used: readonly NamedMotion[], reference: string): Promise<void>;
  saveProject(path: string, project: Project, options: Pick<SaveOptions, 'copyFrom' | 'copies'>): Promise<SavedProject>;
}

export function createSession(send: (event: EngineEvent) => void): Session {
  const publisher = new Publisher(send);
  const browsing = new Browsing();
  let intake: Intake;
  let runs: Runs;
  let previews: Previews;
  let trials: Trials;
  let clips: Clips;
  let sources: ExportSources;

  const isSky = (): boolean => Boolean(intake.alignment?.isSky);

  const runToEnd = async (turn: number): Promise<boolean> => {
    if (clips.busy) return false;
    const before = runs.current?.summary.id;
    trials.end();
    await runs.start(turn);
    const { id, status, stoppedEarly } = runs.current?.summary ?? {};
    return id !== before && status === 'finished' && !stoppedEarly;
  };

  return {
    readProject,
    checkReadable,
    splitIntoStacks,
    async open({ order, name, scratch, uploadFolder, runs: known, lastRun = 0, lastClip, example }) {
      const checkpoints = new Checkpoints(scratch);
      intake = new Intake(publisher, name, { scratch, uploadFolder });
      runs = new Runs(intake, publisher, checkpoints, lastRun);
      trials = new Trials(intake, publisher);
      previews = new Previews(intake, runs, trials);
      clips = new Clips(publisher, name, { scratch, uploadFolder });
      sources = new ExportSources(intake, runs, checkpoints);
      await makeFolder(scratch);
      if (lastClip) await clips.restore(lastClip);
      if (example && order) await writeExample(example, order.job.inputs[0]);
      if (order) intake.update(order);
      runs.restore(known ? await recoverRuns(known, checkpoints) : [], known?.shown ?? null);
      if (order && runs.current) runs.follow(order.job);
      await sources.keepSpareStack();
    },
    update(order) {
      trials.cancel();
      runs.follow(order.job);
      intake.update(order);
    },
    async withMoreInputs(job, paths, reference) {
      const settings = reference === undefined ? job.settings : { ...job.settings, reference };
      const wider = { ...job, settings, inputs: [...new Set([...job.inputs, ...paths])] };
      const before = intake.filesOf(job.inputs) ?? (await listInputFiles(job.inputs));
      return withFramesRenamed(wider, { before, after: await listFrameFiles(wider) });
    },
    settle: async () => void (await intake.ready()),
    start: (turn) => void runToEnd(turn),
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
    pixel: (request) => previews.pixel(request),
    probe: (request) => previews.probe(request),
    profile: (request) => previews.profile(request),
    draw: (region, count) => previews.draw(region, count),
    planExport: (request) => planExport(sources.current(), request),
    previewShared: async (request) => previewShared(await sources.checked(request.beforeAndAfter), request),
    writeExport: async (request, folder, replace) =>
      writeExport(await sources.checked(Boolean(request.page || request.comparison)), request, folder, replace),
    startClip(id, job, options) {
      trials.cancel();
      clips.start(id, job, options);
    },
    resumeClip: () => clips.resume(),
    clipTile: (request) => clipTile(clips.store, request, isSky()),
    clipProbe: (request) => clipProbe(clips.store, request),
    exportClip: (request, folder, replace) => clips.export(request, isSky(), folder, replace),
    async writeShifts(path, job, used, reference) {
      const byName = new Map(used.map((frame) => [frame.name, frame]));
      const frames = (await browsing.names(job)).map((name) => byName.get(name) ?? { name });
      await writeAtomically(path, formatMotions(frames, reference));
    },
    saveProject(path, project, options) {
      // The frames' folder may have gone, or gained files, since it was read.
      const ofRun = runs.all.find(({ summary }) => String(summary.job.inputs) === String(project.inputs))?.files;
      const inputs = intake.filesOf(project.inputs) ?? ofRun ?? project.inputs;
      return writeProject(path, { ...project, inputs }, runs.all, { ...options, shown: runs.current?.summary.id });
    },
  };
}
