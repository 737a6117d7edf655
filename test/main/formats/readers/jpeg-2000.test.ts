import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { doubles, encodeHead } from '../../../../src-main/formats/writers/tiff-directory.ts';
import { HEIGHT, largestError, open, pattern, refusal, scratchFolders, valuesOf, WIDTH } from '../support.ts';
import { videoMaker } from './video-maker.ts';

const { encode, save } = await videoMaker(scratchFolders()(), WIDTH, HEIGHT);
const lossless = (name, pixelFormat, values, options = '') =>
  readFileSync(encode(name, pixelFormat, [values], `-c:v jpeg2000 -pred 1 -update 1${options}`));
const grey = lossless('grey.jp2', 'gray16le', pattern({ gain: 3, offset: 32768 - 375 }));

/** Values near the middle of 16 bits are coded as those near the middle of fewer, or near 0 if they are signed. */
function withDepth(byte) {
  const bytes = Buffer.from(grey);
  const size = bytes.indexOf('\xff\x4f\xff\x51', 0, 'latin1');
  bytes[size + 42] = byte;
  return bytes;
}

function box(type, ...parts) {
  const bytes = Buffer.concat([Buffer.from(`size${type}`), ...parts.map((part) => Buffer.from(part))]);
  bytes.writeUInt32BE(bytes.length);
  return bytes;
}

test.each([
  ['16 bits', grey, { gain: 3, offset: 32768 - 375 }],
  ['15 bits', withDepth(14), { gain: 3, offset: 16384 - 375 }],
  ['signed values', withDepth(0x80 | 15), { gain: 3, offset: -375 }],
  [
    'a bare codestream of colours',
    lossless('a.j2k', 'rgb24', pattern({ channels: 3 }), ' -format j2k'),
    { channels: 3 },
  ],
])('%s are read exactly', async (_, bytes, kind) => {
  expect(valuesOf((await open(save('a.jp2', bytes))).frames[0])).toEqual(pattern(kind));
});

test('luma and chroma become RGB', async () => {
  const planes = [100, 128, 178].flatMap((level, plane) => new Array(plane ? 19 * 12 : WIDTH * HEIGHT).fill(level));
  const [{ samples, pixelsToChroma }] = (await open(save('b.jp2', lossless('ycc.jp2', 'yuv420p', planes)))).frames;
  expect([largestError(samples.subarray(0, 3), [170, 64, 100]), pixelsToChroma]).toEqual([0, 4]);
});

test('bands are chosen from', async () => {
  const bytes = lossless('bands.jp2', 'rgb24', pattern({ channels: 3 }));
  bytes.writeUInt32BE(17, bytes.indexOf('colr') + 7);
  const path = save('bands.jp2', bytes);
  await expect(open(path)).rejects.toMatchObject(refusal(/3 channels.*--channel/));
  expect(valuesOf((await open(path, { channel: 2 })).frames[0])).toEqual(
    pattern({ channels: 3 }).filter((_, at) => at % 3 === 1),
  );
});

test.each([
  [32632, ['500005 4599995', '10 0', '0 -10'], [10, 500000, -10, 4600000], 3072],
  [4326, ['40.75 9.25', '0 0.5', '-0.5 0'], [0.5, 9, -0.5, 41], 2048],
])('GML in EPSG:%i gives the place of the first corner', async (code, [origin, ...steps], grid, key) => {
  const gml = `<gml:RectifiedGrid dimension="2"><gml:origin><gml:Point srsName="urn:ogc:def:crs:EPSG::${code}">
    <gml:pos>${origin}</gml:pos></gml:Point></gml:origin>
    ${steps.map((step) => `<gml:offsetVector>${step}</gml:offsetVector>`).join('')}</gml:RectifiedGrid>`;
  const { geoTags } = (await open(save('gml.jp2', Buffer.concat([grey, box('asoc', box('xml ', gml))])))).metadata;
  expect([[0, 3, 5, 7].map((at) => geoTags.get(34264)[at]), geoTags.get(34735).slice(-4)]).toEqual([
    grid,
    [key, 0, 1, code],
  ]);
});

test("GeoJP2's tags are kept", async () => {
  const tiff = encodeHead([doubles(33550, [10, 10, 0]), doubles(33922, [0, 0, 0, 7, 8, 0])], 4);
  const geo = box('uuid', Buffer.from('b14bf8bd083d4b43a5ae8cd7d5a6ce03', 'hex'), tiff);
  const { geoTags } = (await open(save('geo.jp2', Buffer.concat([grey, geo])))).metadata;
  expect(Object.fromEntries(geoTags)).toEqual({ 33550: [10, 10, 0], 33922: [0, 0, 0, 7, 8, 0] });
});

test('a file that is cut off is refused', async () => {
  await expect(open(save('cut.jp2', grey.subarray(0, -40)))).rejects.toMatchObject(refusal(/cut\.jp2: it is cut off/));
});
