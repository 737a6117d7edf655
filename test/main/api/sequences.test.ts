// Random sequences of what a user does, against a plain model of what they should then have.

import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { listRows } from '../../../src-renderer/frames/rows.ts';
import { scratchFolders } from '../../support/built.ts';
import { writeSmallStack } from '../../support/small-stack.ts';
import { EXPORT, launcher } from './launch.ts';

/** RESOLVENT_SEEDS=1,2,3 tries others. */
const SEEDS = (process.env.RESOLVENT_SEEDS ?? '1').split(',').map(Number);
const newFolder = scratchFolders();
const launch = launcher(newFolder);

test.each(SEEDS)('nothing is lost without a question, and the list is what was run (seed %i)', async (seed) => {
  const random = createRandom(seed);
  const pick = (items) => items[Math.floor(random.uniform() * items.length)];
  const home = newFolder();
  const uploadFolder = join(home, 'uploads');
  const { application, seen, call, until, stagesAfter, finish, killEngine } = launch({ uploadFolder });
  const bursts = await Promise.all(
    [2, 1].map((drop) => writeSmallStack(join(uploadFolder, `Upload ${drop}`, 'burst'))),
  );
  const unreadable = ['notes.txt', 'empty', 'mistyped', 'cut.png', 'bad.resolvent'].map((name) => join(home, name));
  mkdirSync(unreadable[1]);
  for (const at of [0, 4]) writeFileSync(unreadable[at], 'No picture.');
  writeFileSync(unreadable[3], readFileSync(join(bursts[0], 'frame-1.png')).subarray(0, 200));

  const settled = () => call('frameTimes').then(() => until({ preparing: null, alignment: {}, busy: false }));
  const edit = async (name, input) => {
    const { opening, settings, choices, inputs } = application.state;
    const handed = () => seen.events.some(({ changes }) => changes?.refusal === null);
    seen.events.length = 0;
    await call(name, input);
    if (handed())
      await expect
        .poll(() => seen.events.some(({ changes }) => changes?.alignment), { timeout: 60_000, interval: 10 })
        .toBe(true);
    else expect(application.state).toMatchObject({ opening, settings, choices, inputs });
  };
  const rows = () => listRows(application.state.stack, application.state.alignment, application.state.choices.excluded);
  const fingerprint = async ({ id, area, job }) => {
    const block = { x: 0, y: 0, width: area.width * job.settings.scale, height: area.height * job.settings.scale };
    const bytes = await call('tile', {
      source: { kind: 'mean', run: id },
      tone: { low: 0, high: 255, gamma: 1 },
      step: 1,
      block,
    });
    return [id, createHash('sha256').update(bytes).digest('hex')];
  };
  /** What the user would miss: as a page that has just been loaded gets it. */
  const work = async () => {
    const { settings, presentation, run, earlier, outdated } = JSON.parse(JSON.stringify(await call('state')));
    const frames = rows().map(({ name, excluded, reason, motion }) => [
      name,
      excluded,
      reason,
      motion.shift.map((part) => part.toFixed(5)),
    ]);
    const runs = Object.fromEntries(await Promise.all([...(run ? [run] : []), ...earlier].map(fingerprint)));
    return { edits: { settings, presentation, frames }, runs, outdated };
  };

  await stagesAfter('open', { paths: [bursts[0]] });
  let disk = { path: null, ...(await work()) };
  let lastRun = 0;
  const exported = new Set();
  /** The edits that each run was made with. */
  const madeWith = {};

  const steps = {
    async tick() {
      const all = rows();
      const used = all.filter(({ reason }) => reason === null);
      const row = pick(all.filter(({ excluded, reason }) => excluded || (reason === null && used.length > 2)));
      if (!row) return;
      await edit('includeFrame', { number: row.number, included: row.excluded });
      expect(rows().find(({ name }) => name === row.name).excluded).toBe(!row.excluded);
    },
    shift: () => edit('setShift', { number: pick(rows()).number, shift: [pick([0.25, -0.5]), 0.125] }),
    set: () =>
      edit('changeSettings', { changes: pick([{ scale: 1 }, { scale: 2 }, { seed: 8 }, { roi: '4,4,24,20' }]) }),
    cut: () => edit('cutFrames', { count: pick([2, 3, 9]) }),
    retrace: () => edit(pick(['undo', 'undo', 'redo'])),
    async add() {
      const unticked = () => rows().flatMap(({ name, excluded }) => (excluded ? basename(name) : []));
      const before = unticked();
      const { inputs, projectPath } = application.state;
      if (inputs.length < 6 && (!projectPath || inputs[0] === bursts[0]))
        await edit('addFrames', { paths: [join(bursts[1], `frame-${pick([2, 3])}.png`)] });
      expect(unticked()).toEqual(before);
    },
    async look() {
      const { presentation, opening } = application.state;
      const look = {
        ...presentation.look,
        sharpen: pick([0.5, 1]),
        tones: { 0: { low: pick([3, 9]), high: 200, gamma: 1 } },
      };
      const exporting = { ...presentation.exporting, page: pick([true, false]) };
      await call('present', { presentation: { look, exporting }, stamp: '', opening });
    },
    async run(before) {
      const listed = rows().map(({ name, reason }) => [name, reason === null]);
      await finish(++lastRun);
      madeWith[lastRun] = before.edits;
      const request = { ...EXPORT, name: `run-${lastRun}`, mean: pick([null, 'png-8']), report: true };
      await call('exportResult', { request, replace: false });
      if (request.mean) exported.add(String(lastRun));
      const report = JSON.parse(readFileSync(join(seen.folder, `${request.name}-report.json`), 'utf8'));
      expect(report.frames.map(({ name, used }) => [name, used])).toEqual(listed);
      expect(application.state.outdated).toBeNull();
    },
    async show({ runs }) {
      const id = Number(pick(Object.keys(runs)));
      if (!id) return;
      await edit('showRun', { id });
      expect((await work()).edits).toMatchObject({ settings: madeWith[id].settings, frames: madeWith[id].frames });
    },
    async save(before) {
      const path = join(home, pick(['one.resolvent', 'two.resolvent']));
      await call('saveProject', { path, replace: true });
      disk = { path, ...before };
      expect(application.state.unsaved).toBe(false);
    },
    async reopen(before) {
      if (!disk.path || application.state.unsaved) await steps.save(before);
      await stagesAfter('open', { paths: [disk.path] });
      await settled();
      expect({ path: application.state.projectPath, ...(await work()) }).toEqual(disk);
    },
    async failToOpen(before) {
      const { canUndo, canRedo, unsavedText } = application.state;
      await expect(call('open', { paths: [pick(unreadable)] })).rejects.toThrow();
      expect(await work()).toEqual(before);
      expect(application.state).toMatchObject({ canUndo, canRedo, unsavedText, incoming: null });
    },
    async failToEdit(before) {
      await edit('changeSettings', { changes: pick([{ reference: 77 }, { shifts: unreadable[0] }]) });
      await until({ refusal: expect.any(String), preparing: null });
      expect(await work()).toEqual(before);
    },
    async die(before) {
      await call('dismissNotice');
      killEngine();
      await until({ notice: { text: expect.stringMatching(/are kept/) }, preparing: null });
      expect(await work()).toEqual(before);
    },
  };

  // Each kind of step comes up, in a random order. The cheap ones do so more often.
  const cheap = ['tick', 'shift', 'set', 'cut', 'retrace', 'look', 'show', 'add'];
  const deck = [...Object.keys(steps), ...cheap, ...cheap, 'run', 'run', 'save', 'reopen', 'failToEdit'];
  const order = deck.map((name) => [random.uniform(), name]).sort(([one], [other]) => one - other);
  const done = [];
  for (const [, name] of order) {
    const before = await work();
    done.push(name);
    await steps[name](before).catch((error) => {
      throw Object.assign(error, { message: `After ${done.join(', ')}: ${error.message}` });
    });
    await settled();
    const { edits, runs } = await work();
    const story = done.join(', ');
    expect(runs, story).toMatchObject(before.runs);
    const { settings, frames } = edits;
    const isKept = (kept) => isDeepStrictEqual([kept.settings, kept.frames], [settings, frames]);
    const isSafe =
      Object.keys(runs).every((id) => id in disk.runs || exported.has(id)) &&
      isDeepStrictEqual(edits.presentation, disk.edits.presentation) &&
      [disk.edits, ...Object.keys(disk.runs).map((id) => madeWith[id])].some(isKept);
    expect(isSafe || application.state.unsaved, story).toBe(true);
  }
});
