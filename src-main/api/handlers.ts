// All that the window can ask for. Each handler has the schema that its input must pass.

import * as z from 'zod';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { presentationSchema, toneSchema } from '../project/presentation.ts';
import { clipExportSchema, clipOptionsSchema, clipTileSchema } from '../protocol/clip.ts';
import { EXAMPLE_SCALES, type ExampleName } from '../protocol/examples.ts';
import {
  exportSchema,
  glimpseSchema,
  pixelSchema,
  probeSchema,
  profileSchema,
  regionSchema,
  sharedPreviewSchema,
  thumbnailSchema,
  tileSchema,
} from '../protocol/requests.ts';
import { sharedPictures } from '../protocol/shared-pictures.ts';
import { addFrames, changeSettings, cutFrames } from './editing.ts';
import { exportClip, exportProfile, exportResult, exportShifts } from './exporting.ts';
import { withFrameIncluded, withShift } from './job-edits.ts';
import type { Opener } from './opener.ts';
import type { Queue } from './queue.ts';
import { runCommand } from './run-command.ts';
import { resumeClip, runChannels, showRun, start, startClip } from './running.ts';
import { saveProject, suggestProjectPath } from './saving.ts';
import { standingOf } from './standing.ts';
import type { Workspace } from './workspace.ts';

export interface Handler<Input, Output> {
  readonly schema: z.ZodType<Input>;
  run(input: Input): Output | Promise<Output>;
}

function handler<Input, Output>(
  schema: z.ZodType<Input>,
  run: (input: Input) => Output | Promise<Output>,
): Handler<Input, Output> {
  return { schema, run };
}

const nothing = z.strictObject({});
const path = z.string().min(1).max(32_767);
const paths = z.strictObject({ paths: z.array(path).min(1) });
const identified = z.strictObject({ id: z.int().min(1) });
const example = z.enum(Object.keys(EXAMPLE_SCALES) as ExampleName[]);
const frameNumber = z.int().min(1);
const pixels = z.number().min(-1e6).max(1e6);

// The return type is left to inference, since the window's own type is derived from it.
export function createHandlers(workspace: Workspace, opener: Opener, queue: Queue) {
  const { store, preferences } = workspace;
  const engine = workspace.engine.bind(workspace);
  return {
    state: handler(nothing, () => store.state),
    standing: handler(nothing, () => standingOf(workspace.document, store.state)),
    dismissRefusal: handler(nothing, () => store.change({ refusal: null })),
    dismissNotice: handler(nothing, () => store.change({ notice: null })),
    setTheme: handler(z.strictObject({ theme: z.enum(['system', 'light', 'dark']) }), ({ theme }) => {
      preferences.remember({ theme });
      store.change({ theme });
    }),

    open: handler(paths, ({ paths }) => opener.open(paths)),
    openExample: handler(z.strictObject({ name: example.optional() }), ({ name }) =>
      opener.openExample(name ?? 'Star atlas'),
    ),
    cancelOpening: handler(nothing, () => opener.cancel()),
    addFrames: handler(paths, ({ paths }) => addFrames(workspace, paths)),
    enqueue: handler(paths, ({ paths }) => queue.add(paths)),
    dequeue: handler(identified, ({ id }) => queue.remove(id)),
    downloadQueued: handler(identified, ({ id }) => queue.offerAgain(id)),
    close: handler(nothing, () => {
      void opener.cancel();
      workspace.close();
    }),
    retry: handler(nothing, () => workspace.edit({}, { readsAgain: true })),

    changeSettings: handler(
      z.strictObject({ changes: z.record(z.string(), z.union([z.string(), z.number(), z.null()])) }),
      ({ changes }) => changeSettings(workspace, changes),
    ),
    includeFrame: handler(z.strictObject({ number: frameNumber, included: z.boolean() }), ({ number, included }) =>
      workspace.edit(withFrameIncluded(store.state, number, included)),
    ),
    setShift: handler(
      z.strictObject({ number: frameNumber, shift: z.tuple([pixels, pixels]).nullable() }),
      ({ number, shift }) => workspace.edit(withShift(store.state, number, shift)),
    ),
    cutFrames: handler(z.strictObject({ count: z.int().min(1) }), ({ count }) => cutFrames(workspace, count)),
    clearEdits: handler(nothing, () => workspace.edit({ choices: NO_CHOICES })),
    frameTimes: handler(nothing, async () => (await engine()).frameTimes(workspace.document.job)),
    countFrames: handler(nothing, async () => (await (await engine()).frameTimes(workspace.document.job)).length),
    glimpse: handler(glimpseSchema, async (request) => (await engine()).glimpse(workspace.document.job, request)),
    present: handler(
      z.strictObject({ presentation: presentationSchema, stamp: z.string().max(100), opening: z.int() }),
      ({ presentation, stamp, opening }) => {
        if (opening === store.state.opening) workspace.document.presentation = presentation;
        store.change({ presentedBy: stamp });
      },
    ),
    undo: handler(nothing, () => workspace.retrace('undo')),
    redo: handler(nothing, () => workspace.retrace('redo')),

    runChannels: handler(z.strictObject({ count: z.int().min(1).max(9999) }), ({ count }) =>
      runChannels(workspace, count),
    ),
    showRun: handler(identified, ({ id }) => showRun(workspace, id)),
    trial: handler(z.strictObject({ area: regionSchema.nullable() }), async ({ area }) => (await engine()).trial(area)),
    start: handler(z.strictObject({ refusals: z.int().optional() }), ({ refusals }) => start(workspace, refusals)),
    control: handler(z.strictObject({ action: z.enum(['pause', 'resume', 'step', 'stop']) }), async ({ action }) =>
      (await engine()).control(action),
    ),
    addSamples: handler(nothing, async () => (await engine()).addSamples()),

    tile: handler(tileSchema, async (request) => (await engine()).tile(request)),
    thumbnail: handler(thumbnailSchema, async (request) => (await engine()).thumbnail(request)),
    pixel: handler(pixelSchema, async (request) => (await engine()).pixel(request)),
    probe: handler(probeSchema, async (request) => (await engine()).probe(request)),
    profile: handler(profileSchema, async (request) => (await engine()).profile(request)),
    histogram: handler(toneSchema, async (tone) => (await engine()).histogram(tone)),
    stretch: handler(nothing, async () => (await engine()).stretch()),
    valueSpread: handler(nothing, async () => (await engine()).valueSpread()),
    greyBalance: handler(nothing, async () => (await engine()).greyBalance()),
    measure: handler(regionSchema, async (region) => (await engine()).measure(region)),
    draw: handler(z.strictObject({ region: regionSchema, count: z.int().min(1).max(32) }), async ({ region, count }) =>
      (await engine()).draw(region, count),
    ),

    startClip: handler(clipOptionsSchema, (options) => startClip(workspace, options)),
    resumeClip: handler(nothing, () => resumeClip(workspace)),
    clipTile: handler(clipTileSchema, async (request) => (await engine()).clipTile(request)),
    clipProbe: handler(probeSchema, async (request) => (await engine()).clipProbe(request)),
    exportClip: handler(z.strictObject({ request: clipExportSchema, replace: z.boolean() }), ({ request, replace }) =>
      exportClip(workspace, request, replace),
    ),

    planExport: handler(exportSchema, async (request) => (await engine()).planExport(request)),
    previewShared: handler(sharedPreviewSchema, async (request) => (await engine()).previewShared(request)),
    exportResult: handler(z.strictObject({ request: exportSchema, replace: z.boolean() }), ({ request, replace }) =>
      exportResult(workspace, request, replace),
    ),
    exportShifts: handler(nothing, () => exportShifts(workspace)),
    exportProfile: handler(profileSchema, (request) => exportProfile(workspace, request)),
    commandText: handler(exportSchema, (request) => runCommand(workspace, sharedPictures(request))),
    suggestProjectPath: handler(nothing, () => suggestProjectPath(workspace)),
    saveProject: handler(z.strictObject({ path: path.nullable(), replace: z.boolean() }), (request) =>
      saveProject(workspace, request.path, request.replace),
    ),
  };
}

type Handlers = ReturnType<typeof createHandlers>;

/** The handlers as the window calls them. */
export type Api = {
  [Name in keyof Handlers]: Handlers[Name] extends Handler<infer Input, infer Output>
    ? (...input: Record<string, never> extends Input ? [Input?] : [Input]) => Promise<Output>
    : never;
};
