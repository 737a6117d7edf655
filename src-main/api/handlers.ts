// All that the window can ask for. Each handler has the schema that its input must pass.

import * as z from 'zod';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { clipExportSchema, clipOptionsSchema, clipTileSchema } from '../protocol/clip.ts';
import { EXAMPLE_SCALES, type ExampleName } from '../protocol/examples.ts';
import {
  exportSchema,
  glimpseSchema,
  probeSchema,
  profileSchema,
  regionSchema,
  thumbnailSchema,
  tileSchema,
  toneSchema,
} from '../protocol/requests.ts';
import { sharedPictures } from '../protocol/shared-pictures.ts';
import type { Documents } from './documents.ts';
import { withFrameIncluded, withSettings, withShift } from './job-edits.ts';
import { exportProfile } from './profile-file.ts';
import type { Queue } from './queue.ts';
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
export function createHandlers(workspace: Workspace, documents: Documents, queue: Queue) {
  const { store, preferences } = workspace;
  const engine = workspace.engine.bind(workspace);
  return {
    state: handler(nothing, () => store.state),
    dismissNotice: handler(nothing, () => store.change({ notice: null })),
    setTheme: handler(z.strictObject({ theme: z.enum(['system', 'light', 'dark']) }), ({ theme }) => {
      preferences.remember({ theme });
      store.change({ theme });
    }),

    open: handler(paths, ({ paths }) => documents.open(paths)),
    openExample: handler(z.strictObject({ name: example.optional() }), ({ name }) =>
      documents.openExample(name ?? 'Star atlas'),
    ),
    addFrames: handler(paths, ({ paths }) => workspace.addFrames(paths)),
    enqueue: handler(paths, ({ paths }) => queue.add(paths)),
    dequeue: handler(identified, ({ id }) => queue.remove(id)),
    close: handler(nothing, () => workspace.close()),
    retry: handler(nothing, () => workspace.changeJob({})),

    changeSettings: handler(
      z.strictObject({ changes: z.record(z.string(), z.union([z.string(), z.number(), z.null()])) }),
      async ({ changes }) => {
        await workspace.changeJob(withSettings(store.state, changes));
        preferences.rememberSettings(changes);
      },
    ),
    includeFrame: handler(z.strictObject({ number: frameNumber, included: z.boolean() }), ({ number, included }) =>
      workspace.changeJob(withFrameIncluded(store.state, number, included)),
    ),
    setShift: handler(
      z.strictObject({ number: frameNumber, shift: z.tuple([pixels, pixels]).nullable() }),
      ({ number, shift }) => workspace.changeJob(withShift(store.state, number, shift)),
    ),
    clearEdits: handler(nothing, () => workspace.changeJob({ choices: NO_CHOICES })),
    frameTimes: handler(nothing, async () => (await engine()).frameTimes(workspace.job)),
    glimpse: handler(glimpseSchema, async (request) => (await engine()).glimpse(workspace.job, request)),
    undo: handler(nothing, () => workspace.retrace('undo')),
    redo: handler(nothing, () => workspace.retrace('redo')),

    runChannels: handler(z.strictObject({ count: z.int().min(1).max(9999) }), ({ count }) =>
      workspace.runChannels(count),
    ),
    showRun: handler(identified, ({ id }) => workspace.showRun(id)),
    trial: handler(z.strictObject({ area: regionSchema.nullable() }), async ({ area }) => (await engine()).trial(area)),
    start: handler(nothing, () => workspace.start()),
    control: handler(z.strictObject({ action: z.enum(['pause', 'resume', 'step', 'stop']) }), async ({ action }) =>
      (await engine()).control(action),
    ),
    addSamples: handler(nothing, async () => (await engine()).addSamples()),

    tile: handler(tileSchema, async (request) => (await engine()).tile(request)),
    thumbnail: handler(thumbnailSchema, async (request) => (await engine()).thumbnail(request)),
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

    startClip: handler(clipOptionsSchema, (options) => workspace.startClip(options)),
    resumeClip: handler(nothing, () => workspace.resumeClip()),
    clipTile: handler(clipTileSchema, async (request) => (await engine()).clipTile(request)),
    clipProbe: handler(probeSchema, async (request) => (await engine()).clipProbe(request)),
    exportClip: handler(z.strictObject({ request: clipExportSchema, replace: z.boolean() }), ({ request, replace }) =>
      documents.exportClip(request, replace),
    ),

    planExport: handler(exportSchema, async (request) => (await engine()).planExport(request)),
    exportResult: handler(z.strictObject({ request: exportSchema, replace: z.boolean() }), ({ request, replace }) =>
      documents.exportResult(request, replace),
    ),
    exportShifts: handler(nothing, () => documents.exportShifts()),
    exportProfile: handler(profileSchema, (request) => exportProfile(workspace, request)),
    commandText: handler(exportSchema, (request) => documents.commandText(sharedPictures(request))),
    suggestProjectPath: handler(nothing, () => documents.suggestProjectPath()),
    saveProject: handler(z.strictObject({ path: path.nullable(), replace: z.boolean() }), (request) =>
      documents.saveProject(request.path, request.replace),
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
