import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { readInput } from '../../../src-main/library/input.ts';
import { HEIGHT, open, pattern, python, refusal, savePattern, scratchFolders, serFile, WIDTH } from './support.ts';

const folder = scratchFolders()();
const at = (...names) => names.map((name) => join(folder, name));
const clockOf = async (...names) => {
  const { frames, metadata } = await open(at(...names));
  return [frames.map(({ time }) => time), metadata.startTime];
};
const image = (time) =>
  sharp(Uint8Array.from(pattern({ time })), { raw: { width: WIDTH, height: HEIGHT, channels: 1 } });

beforeAll(() => {
  python(
    folder,
    `
import tifffile
from astropy.io import fits
pages = series(3).astype('uint8')
tifffile.imwrite('imagej.tif', pages, imagej=True, metadata={'axes': 'TYX', 'finterval': 2.5, 'tunit': 'min'})
tifffile.imwrite('even.ome.tif', pages, metadata={'axes': 'TYX', 'TimeIncrement': 40, 'TimeIncrementUnit': 'ms'})
tifffile.imwrite('two.ome.tif', series(6).astype('uint8').reshape(3, 2, *pages.shape[1:]), metadata={
    'axes': 'TCYX', 'AcquisitionDate': '2021-03-04T05:06:07', 'Plane': {'DeltaT': [0, 0.5, 10, 10.5, 31, 31.5]}})
def save(name, data, **cards):
    fits.writeto(name, data, fits.Header([(key.replace('_', '-'), value) for key, value in cards.items()]))
save('a.fits', pages[0], DATE_OBS='2019-12-31T17:00:01.25-0700')
save('b.fits', pages[1], DATE_OBS='2019-12-31', TIME_OBS='23:59:00')
save('c.fits', pages[2], MJD_OBS=58849.5)
save('day.fits', pages[2], DATE_OBS='2020-01-01')
save('cube.fits', pages, DATE_OBS='2020-01-01T00:00:00', TIMESYS='TT', CTYPE3='TIME', CDELT3=2, CUNIT3='min')
`,
  );
});

test.each([
  [['imagej.tif'], [0, 150, 300], undefined],
  [['even.ome.tif'], [0, 0.04, 0.08], undefined],
  [['imagej.tif', 'even.ome.tif'].toSorted(), [0, 0.04, 0.08, 0.12, 150.12, 300.12], undefined],
  [['a.fits', 'b.fits', 'c.fits', 'day.fits'], [61.25, 0, 43260, undefined], '2019-12-31T23:59:00.000Z'],
  [['cube.fits'], [0, 120, 240], '2020-01-01T00:00:00.000'],
])('the times of %j', async (names, times, start) => {
  expect(await clockOf(...names)).toEqual([times, start]);
});

test("each channel of an OME-TIFF has its own planes' times", async () => {
  const { frames } = await open(at('two.ome.tif'), { channel: 2, frames: '10s-' });
  expect(frames.map(({ time }) => time)).toEqual([10.5, 31.5]);
});

test('files are chosen by their times, whatever the order of their names', async () => {
  const { frames, leftOut } = await open(at('a.fits', 'b.fits', 'c.fits', 'day.fits'), { frames: '1min-' });
  expect(frames.map(({ name }) => name)).toEqual(['a.fits', 'c.fits']);
  expect(leftOut).toEqual([
    { name: 'b.fits', number: 2, time: 0, reason: 'It is outside the chosen range of frames.' },
    { name: 'day.fits', number: 4, reason: 'Its time is not recorded.' },
  ]);
});

test("a SER file's trailer gives its times, and one of zeros gives none", async () => {
  const pixels = serFile([0, 1, 2].map((time) => pattern({ time })));
  const ticks = BigInt64Array.from([0n, 123_450n, 20_000_000n], (tick) => 637_134_336_000_000_000n + tick);
  writeFileSync(join(folder, 'timed.ser'), Buffer.concat([pixels, Buffer.from(ticks.buffer)]));
  writeFileSync(join(folder, 'zeros.ser'), Buffer.concat([pixels, Buffer.alloc(24)]));
  expect(await clockOf('timed.ser')).toEqual([[0, 0.012345, 2], '2020-01-01T00:00:00.000Z']);
  expect(await clockOf('zeros.ser')).toEqual([[undefined, undefined, undefined], undefined]);
});

test('EXIF gives fractions of a second, and the zone', async () => {
  const shots = [
    ['09', '95'],
    ['10', '050'],
  ];
  for (const [time, [second, SubSecTimeOriginal]] of shots.entries()) {
    const IFD2 = { DateTimeOriginal: `2022:06:01 12:00:${second}`, SubSecTimeOriginal, OffsetTimeOriginal: '+02:00' };
    await image(time)
      .withExif({ IFD2 })
      .toFile(join(folder, `${time}.jpg`));
  }
  expect(await clockOf('0.jpg', '1.jpg')).toEqual([[0, 0.1], '2022-06-01T10:00:09.950Z']);
});

test('an XISF file gives the start of its observation', async () => {
  const xml = `<xisf><Image geometry="2:2:1" sampleFormat="UInt8" location="embedded"><Property id="Observation:Time:Start" type="TimePoint" value="2023-02-03T04:05:06.7Z"/><Data encoding="hex">01020304</Data></Image></xisf>`;
  const head = Buffer.alloc(16);
  head.write('XISF0100');
  head.writeUInt32LE(xml.length, 8);
  writeFileSync(join(folder, 'light.xisf'), Buffer.concat([head, Buffer.from(xml)]));
  expect(await clockOf('light.xisf')).toEqual([[0], '2023-02-03T04:05:06.700Z']);
});

test.each(['gif', 'webp'])("an animated %s's delays add up", async (format) => {
  const pages = await Promise.all([0, 20, 40].map((time) => image(time).png().toBuffer()));
  await sharp(pages, { join: { animated: true } })
    [format]({ delay: [50, 700, 30] })
    .toFile(join(folder, `moving.${format}`));
  expect(await clockOf(`moving.${format}`)).toEqual([[0, 0.05, 0.75], undefined]);
});

test('frames in memory may bring their times', async () => {
  const frames = [0, 0.5, 4].map((time) => ({ width: WIDTH, height: HEIGHT, data: pattern(), time }));
  const stack = await readInput(frames, resolveSettings({ frames: '0.2s-' }), {});
  expect(stack.frames.map(({ number, time }) => [number, time])).toEqual([
    [2, 0.5],
    [3, 4],
  ]);
});

test.each([{ frames: '1s-2s' }, { reference: '0:01' }])('%j is refused where there are no times', async (settings) => {
  await expect(open(await savePattern(join(folder, 'plain.png')), settings)).rejects.toMatchObject(
    refusal(/^No times are recorded for the frames of plain.png, so .* must be given by frame number/),
  );
});
