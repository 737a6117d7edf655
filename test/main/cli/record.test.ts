import { createHash } from 'node:crypto';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { enlargeBicubic } from '../../../src-core/image/resample.ts';
import type { Report } from '../../../src-core/report/result.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { InputHasher } from '../../../src-main/formats/input-hasher.ts';
import { formatLightCurves } from '../../../src-main/formats/light-curves-csv.ts';
import { encodeRecordPage } from '../../../src-main/formats/record-page/page.ts';
import { withTypedChoices } from '../../../src-main/project/typed-choices.ts';
import { DIST, resolvent, scratchFolders } from '../../support/built.ts';
import { launchChromium } from '../../support/chromium.ts';
import { repeat } from '../../support/repeat.ts';
import { SHIFTS, smallFrames, writeSmallStack } from '../../support/small-stack.ts';

const newFolder = scratchFolders();
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const ODD =
  process.platform === 'win32' ? "it's $(mkdir x) &amp; `y`.png" : 'it\'s "$(mkdir x)" <img src=y> &amp; `z`.png';
const library = () => import(pathToFileURL(join(DIST, 'library.js')).href);
const greyFile = (path, width, height, valueAt) =>
  sharp(
    Uint8Array.from({ length: width * height }, (_, at) => valueAt(at)),
    { raw: { width, height, channels: 1 } },
  )
    .toColourspace('b-w')
    .toFile(path);

describe('a run with side files, a time limit and a frame left out', () => {
  const cwd = newFolder();
  const bytesOf = (...path) => readFileSync(join(cwd, ...path));
  let report: Report;

  beforeAll(async () => {
    const frames = await writeSmallStack(join(cwd, "Jo's frames"));
    renameSync(join(frames, 'frame-4.png'), join(frames, ODD));
    mkdirSync(join(cwd, 'masks'));
    await greyFile(join(cwd, 'masks/mask.png'), 40, 32, (at) => (at === 100 ? 0 : 255));
    await greyFile(join(cwd, 'dark.png'), 40, 32, () => 2);
    await greyFile(join(cwd, 'blur.png'), 3, 3, (at) => [50, 100, 50][at % 3] * (at > 2 && at < 6 ? 2 : 1));
    writeFileSync(join(cwd, 'shifts.csv'), SHIFTS.join('\n'));
    const options = '--masks masks --dark dark.png --psf blur.png --shifts shifts.csv --max-seconds 0.1 --preset fast';
    const words = ['reconstruct', "Jo's frames", ...options.split(' '), '--exclude', '4', '--out', 'out'];
    const { status, stderr } = await resolvent(words, { cwd });
    expect(status, stderr).toBe(0);
    report = JSON.parse(bytesOf('out/report.json'));
  });

  test('names, sizes and hashes every file that it read', () => {
    const frames = readdirSync(join(cwd, "Jo's frames")).map((name) => ['frames', name, "Jo's frames"]);
    const others = [
      ['dark', 'dark.png'],
      ['mask', 'mask.png', 'masks'],
      ['shifts', 'shifts.csv'],
      ['psf', 'blur.png'],
    ];
    const expected = [...frames, ...others].map(([role, name, folder = '']) => {
      const bytes = bytesOf(folder, name);
      return { role, name, size: bytes.length, sha256: sha256(bytes) };
    });
    expect(report.inputs).toEqual(expected);
  });

  test('has a command that gives the same values from another folder, and does nothing else', async () => {
    const elsewhere = newFolder();
    const again = await repeat(report.command, elsewhere);
    for (const name of ['mean.png', 'std.png']) {
      const pixelsOf = (folder) => sharp(join(folder, name)).raw().toBuffer();
      expect(await pixelsOf(again.folder)).toEqual(await pixelsOf(join(cwd, 'out')));
    }
    expect(again.report.frames).toEqual(report.frames);
    expect(report.commandNote).toBeUndefined();
    expect(again.report.command).toBe(report.command);
    expect(readdirSync(elsewhere)).toEqual(['repeated']);
  });

  test('has a page that asks for no other file, and on which names stay text', async () => {
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      const asked = [];
      page.on('request', (request) => asked.push(request.url()));
      const address = pathToFileURL(join(cwd, 'out/report.html')).href;
      await page.goto(address);
      expect(asked.filter((url) => !url.startsWith('data:'))).toEqual([address]);
      const sizes = await page.$$eval('img', (all) => all.map((one) => [one.naturalWidth, one.naturalHeight]));
      expect(sizes).toEqual([
        [80, 64],
        [80, 64],
        [256, 1],
        [80, 64],
      ]);
      const rows = await page.$$eval('tr', (all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
      expect(rows).toContainEqual([ODD, 'It was left out by choice.']);
      for (const { name, sha256 } of report.inputs)
        expect(rows).toContainEqual([name, expect.anything(), expect.anything(), sha256]);
      expect(rows).toContainEqual(['mean.tif', expect.anything(), sha256(bytesOf('out/mean.tif'))]);
      expect(await page.locator('pre').textContent()).toBe(report.command);
      expect(await page.locator('.warnings li').allTextContents()).toEqual(report.warnings);
    } finally {
      await browser.close();
    }
  });

  async function pageOf(mean, frame, changes) {
    const result = { mean, std: mean, report: { ...report, channels: mean.channels, ...changes } };
    const stack = { name: 'a\u202egnp.exe', metadata: {}, frames: [{ ...frame, name: report.reference, bits: 8 }] };
    const text = String((await encodeRecordPage({ result, stack }, async () => []).next()).value);
    const pictures = [...text.matchAll(/base64,([^"]*)/g)].map(([, data]) => sharp(Buffer.from(data, 'base64')));
    return { text, pictures };
  }

  test("shows as before the same region as after, from a frame's bicubic enlargement", async () => {
    const [{ data: samples, ...size }] = smallFrames();
    const frame = { ...size, channels: 1, samples };
    const enlarged = enlargeBicubic(frame, 2).data;
    const data = Float32Array.from(
      { length: 40 * 30 },
      (_, at) => enlarged[(12 + Math.floor(at / 40)) * 80 + 20 + (at % 40)],
    );
    const settings = resolveSettings({ roi: '10,6,20,15' });
    const { text, pictures } = await pageOf({ width: 40, height: 30, channels: 1, data }, frame, { settings });
    const [before, after] = await Promise.all(pictures.slice(0, 2).map((one) => one.raw().toBuffer()));
    expect(Math.max(...before.map((level, at) => Math.abs(level - after[at])))).toBeLessThanOrEqual(1);
    expect(text).toContain('a\\u202egnp.exe');
  });

  test('stays small for a large result of pure noise', async () => {
    const random = createRandom(1);
    const noise = (length) => Float32Array.from({ length }, () => 255 * random.uniform());
    const frame = { width: 1000, height: 500, channels: 1, samples: noise(1000 * 500) };
    const { text, pictures } = await pageOf({ width: 2000, height: 1000, channels: 1, data: noise(2e6) }, frame, {});
    const widths = await Promise.all(pictures.map(async (one) => (await one.metadata()).width));
    expect(widths).toEqual([666, 666, 280, 280, 256, 666, 280]);
    expect(text.length).toBeLessThan(2e6);
  });
});

test("the library's command repeats a run that was continued, and its hashes are of the files as they were read", async () => {
  const frames = await writeSmallStack(newFolder());
  const path = join(frames, 'frame-2.png');
  const original = readFileSync(path);
  const run = (await library()).startReconstruction(frames, { preset: 'fast' });
  await run.result;
  appendFileSync(path, 'later');
  const result = await run.continue(3).finally(run.close);
  expect(result.report.inputs[1].sha256).toBe(sha256(original));
  const again = await repeat(result.report.command, newFolder());
  expect([again.mean, again.std]).toEqual([result.mean.data, result.std.data]);
  expect(again.report.inputs[1].sha256).toBe(sha256(readFileSync(path)));
});

test('a file that changes while it is read has no hash, and is hashed anew the next time', async () => {
  const path = join(newFolder(), 'growing.ser');
  writeFileSync(path, Buffer.alloc(2.5 * 2 ** 20, 'abcdefg'));
  const hasher = new InputHasher();
  const begin = () => hasher.begin({ lights: [{ path, name: 'growing.ser' }], calibration: [] }, resolveSettings());
  const finish = await begin();
  appendFileSync(path, 'more');
  expect(await finish()).toMatchObject([{ sha256: null }]);
  expect(await (await begin())()).toMatchObject([{ size: 2.5 * 2 ** 20 + 4, sha256: sha256(readFileSync(path)) }]);
});

test('a frame that does not exist, or a matrix with no inverse, is refused', () => {
  const stack = { name: 'clip', frames: [{ name: 'a=b.png', number: 1 }], leftOut: [] };
  const choose = (typed) => () => withTypedChoices(stack, typed);
  expect(choose({ exclude: ['2'] })).toThrow('--exclude 2 is neither the name nor the number of a frame of clip.');
  for (const word of ['1=1,0,0', '1=0,0,0,0,0,0,0,0,1', '1=1,0,,0,1,0,0,0,1', '1,0,0,0,1,0,0,0,1']) {
    expect(choose({ frameMotion: [word] })).toThrow(/nine numbers/);
  }
  expect(choose({ frameMotion: ['a=b.png=1,0,-2,0,1,0,0,0,1'] })().motion).toEqual([
    { name: 'a=b.png', number: 1, toReference: [1, 0, -2, 0, 1, 0, 0, 0, 1] },
  ]);
});

test('light curves are a table with times and dates, in which a name stays text and an unmeasured flux is empty', () => {
  const frames = [
    { name: '=1+1,.fits', number: 1, time: 0 },
    { name: 'b.fits', number: 3, time: 90.5 },
  ];
  const stars = [{ flux: [1500.5, null], fluxStd: [12, null], flags: ['good', 'missing'] }];
  const pieces = formatLightCurves({ startTime: '2024-02-29T23:59:00.000Z', frames, stars }, [{ x: 1.5, y: 2 }]);
  expect(String(Buffer.concat([...pieces])).split('\n')).toEqual([
    'star,x,y,frame,name,time,date,flux,flux_std,flag',
    `1,1.5,2,1,"'=1+1,.fits",0,2024-02-29T23:59:00.000Z,1500.5,12,`,
    '1,1.5,2,3,b.fits,90.5,2024-03-01T00:00:30.500Z,,,missing',
    '',
  ]);
});
