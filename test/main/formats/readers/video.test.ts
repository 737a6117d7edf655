import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { warpedBlock } from '../../../../src-core/image/blocks.ts';
import { develop, undevelop } from '../../../../src-core/image/development.ts';
import { IDENTITY } from '../../../../src-core/image/homography.ts';
import { createRandom } from '../../../../src-core/sampling/random.ts';
import { meanToView } from '../../../../src-main/formats/mean-to-view.ts';
import { hdrDevelopment } from '../../../../src-main/formats/readers/video/hdr.ts';
import { probeVideo } from '../../../../src-main/formats/readers/video/probe.ts';
import { locateVideo } from '../../../../src-main/formats/readers/video/video-file.ts';
import { reconstruct, rms } from '../../../core/pipeline/harness.ts';
import { largestError, open, pattern, refusal, scratchFolders, timesOf, valuesOf } from '../support.ts';
import { videoMaker } from './video-maker.ts';

const folder = scratchFolders()();
const [width, height] = [48, 32];
const TIMES = [0, 1, 2, 3, 4, 5];
const frameAt = (time, options = {}) => pattern({ width, height, time, ...options });
const smooth = (time) =>
  Array.from({ length: width * height * 3 }, (_, at) => {
    const [x, y] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width)];
    return [40 + 3 * x + 5 * time, 200 - 4 * y, 60 + x + y][at % 3];
  });
const { encode, remux, save } = await videoMaker(folder, width, height);

test.each([
  ['raw.avi', 'gray', '-c:v rawvideo', {}],
  ['grey-as-colour.avi', 'gray', '-c:v rawvideo -pix_fmt bgr24', {}],
  ['colour.mov', 'rgb24', '-c:v qtrle', { channels: 3 }],
  ['deep.mkv', 'gray16le', '-c:v ffv1', { gain: 259 }],
  ['animated.apng', 'rgb24', '-c:v apng', { channels: 3 }],
])('lossless %s is exact', async (name, pixelFormat, options, kind) => {
  const frames = TIMES.map((time) => frameAt(time, kind));
  const stack = await open(encode(name, pixelFormat, frames, options));
  expect([stack.frames.map(valuesOf), stack.leftOut, stack.warnings]).toEqual([frames, [], []]);
});

test('H.264 is converted with the colour matrix that it names', async () => {
  const options = '-vf scale=out_color_matrix=bt709 -colorspace bt709 -c:v libx264 -crf 2 -pix_fmt yuv444p';
  const { frames } = await open(encode('hd.mp4', 'rgb24', TIMES.map(smooth), options));
  expect(Math.max(...TIMES.map((time) => largestError(frames[time].samples, smooth(time))))).toBeLessThan(5);
});

test.each([
  [127, 1],
  [128, 1],
  [124, 3],
])('video whose chroma is %i throughout has %i channels', async (chroma, channels) => {
  const planes = [...frameAt(0), ...new Array((width * height) / 2).fill(chroma)];
  expect((await open(encode('tinted.avi', 'yuv420p', [planes], '-c:v rawvideo'))).frames[0].channels).toBe(channels);
});

test("a phone's rotation is applied", async () => {
  const bytes = readFileSync(encode('flat.mov', 'gray', [frameAt(0)], '-c:v png'));
  // The track's matrix, for a quarter turn clockwise.
  const matrix = bytes.indexOf('tkhd') + 44;
  for (const [index, value] of [0, 1, 0, -1, 0].entries()) bytes.writeInt32BE(value << 16, matrix + 4 * index);
  const [frame] = (await open(save('turned.mov', bytes))).frames;
  const flat = frameAt(0);
  expect([frame.width, frame.height]).toEqual([height, width]);
  expect(valuesOf(frame)).toEqual(
    flat.map((_, at) => flat[(height - 1 - (at % height)) * width + Math.floor(at / height)]),
  );
});

test('uneven timing repeats no frame, and a range is counted in frames', async () => {
  const path = encode(
    'uneven.mkv',
    'gray',
    TIMES.map((time) => frameAt(time)),
    '-vf setpts=N*N/TB -fps_mode vfr -c:v ffv1',
  );
  const stack = await open(path, { frames: '3-5' });
  expect(timesOf(stack)).toEqual([2, 3, 4]);
  expect(stack.frames[0]).toMatchObject({ name: 'uneven.mkv #3', number: 3 });
});

test('a recording that is cut off gives its whole frames, or a clear error', async () => {
  const bytes = readFileSync(join(folder, 'raw.avi'));
  const stack = await open(save('cut.avi', bytes.subarray(0, -1000)));
  expect([timesOf(stack), stack.warnings]).toEqual([[0, 1, 2, 3, 4], [expect.stringMatching(/5 of the 6 frames/)]]);
  const noIndex = save('cut.mp4', readFileSync(join(folder, 'hd.mp4')).subarray(0, 900));
  await expect(open(noIndex)).rejects.toMatchObject(refusal(/^Cannot read cut\.mp4: .*cut off/));
});

test('aborting ends the reading', async () => {
  const controller = new AbortController();
  const onProgress = (done) => done === 2 && controller.abort(new Error('enough'));
  await expect(open(join(folder, 'raw.avi'), {}, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
});

test.each([
  ['camcorder.m2ts', '-c:v libx264 -crf 2 -pix_fmt yuv420p'],
  ['broadcast.ts', '-c:v mpeg2video -q:v 1'],
  ['disc.mpg', '-c:v mpeg2video -q:v 1'],
  ['windows.wmv', '-c:v wmv2 -q:v 1'],
])('%s gives each of its frames', async (name, options) => {
  const { frames, leftOut, warnings } = await open(encode(name, 'rgb24', TIMES.map(smooth), options));
  expect([frames.length, leftOut, warnings]).toEqual([TIMES.length, [], []]);
  // The pattern's red rises by 5 in each frame.
  const redOf = (samples) =>
    Array.from(samples).reduce((sum, value, at) => sum + (at % 3 ? 0 : value), 0) / (width * height);
  expect(
    largestError(
      frames.map(({ samples }) => redOf(samples)),
      TIMES.map(smooth).map(redOf),
    ),
  ).toBeLessThan(2);
});

test.each([
  ['tff', 0],
  ['bff', 1],
])('each field of %s video is a frame, which measures only its own rows', async (order, first) => {
  const rowOf = (at) => Math.floor(at / width);
  const weave = (early, late) => early.map((value, at) => (rowOf(at) % 2 === first ? value : late[at]));
  const woven = [0, 2].map((time) => weave(frameAt(time), frameAt(time + 1)));
  const { frames, warnings } = await open(encode(`${order}.mkv`, 'gray', woven, `-vf setfield=${order} -c:v ffv1`));
  expect([frames.length, warnings]).toEqual([4, [expect.stringContaining('interlaced')]]);
  frames.forEach(({ samples, flags }, time) => {
    const own = frameAt(time).filter((_, at) => rowOf(at) % 2 === (first + time) % 2);
    expect(Array.from(samples).filter((_, at) => !flags[at])).toEqual(own);
  });
});

test('pixels that are not square are pointed out', async () => {
  const { metadata, warnings } = await open(encode('wide.mkv', 'gray', [frameAt(0)], '-vf setsar=4/3 -c:v ffv1'));
  expect([metadata.pixelAspect, warnings]).toEqual([4 / 3, [expect.stringContaining('133.3%')]]);
});

const LONG = Array.from({ length: 80 }, (_, frame) => new Array(width * height).fill(3 * frame));
const shownIn = ({ frames }) => frames.map(({ samples, time }) => [Math.round(samples[0] / 3), time]);
const H264 = '-c:v libx264 -preset veryfast -qp 4 -bf 2 -g 10 -pix_fmt yuv420p';

test.each([
  ['late.mkv', `${H264} -output_ts_offset 7`],
  ['late.ts', H264],
  ['unstamped.avi', '-c:v mpeg4 -q:v 1 -bf 2'],
])('the times of %s count from its start, in the order of showing', async (name, options) => {
  const stack = await open(encode(name, 'gray', LONG, options), { frames: '2.2s-2.28s' });
  expect(shownIn(stack)).toEqual([
    [55, 2.2],
    [56, 2.24],
    [57, 2.28],
  ]);
});

test('a variable frame rate keeps its own times', async () => {
  const path = encode('uneven.mp4', 'gray', LONG, `-vf select=lt(mod(n\\,10)\\,7) -fps_mode vfr ${H264}`);
  expect(shownIn(await open(path, { frames: '2.6s-0:02.8' }))).toEqual([
    [65, 2.6],
    [66, 2.64],
    [70, 2.8],
  ]);
});

test('time starts where an edit list does', async () => {
  encode('whole.mp4', 'gray', LONG, H264);
  const path = remux('trimmed.mp4', '-ss 0.6 -i whole.mp4 -c copy');
  expect(shownIn(await open(path, { frames: '2s' }))).toEqual([[65, 2]]);
});

test.each([
  ['counted', undefined],
  ['too large to be counted', 0],
])('a trimmed MP4 that is %s has only the frames that it shows, and has lost none', async (_, largestCounted) => {
  const bytes = readFileSync(join(folder, 'whole.mp4'));
  // As an editor leaves it: all frames stay, and the edit shows 1 s from 1.4 s on.
  const edit = bytes.indexOf('elst') + 12;
  bytes.writeUInt32BE(1000, edit);
  bytes.writeUInt32BE(bytes.readUInt32BE(edit + 4) + 1.4 * 12800, edit + 4);
  const { count, lost } = await probeVideo(locateVideo(save('edited.mp4', bytes)), largestCounted);
  expect([count, lost]).toEqual([25, 0]);
});

test('a turn that only the first frame of the stream states holds for all', async () => {
  encode('level.mp4', 'gray', [frameAt(0), frameAt(1)], '-c:v libx264 -qp 0 -pix_fmt yuvj420p');
  const path = remux('sei.mp4', '-i level.mp4 -c copy -bsf:v h264_metadata=display_orientation=insert:rotate=90');
  const anticlockwise = (flat) =>
    flat.map((_, at) => flat[(at % height) * width + width - 1 - Math.floor(at / height)]);
  expect((await open(path)).frames.map(valuesOf)).toEqual([frameAt(0), frameAt(1)].map(anticlockwise));
});

test.each([
  ['left', 0, 0.5],
  ['center', 0.5, 0.5],
  ['topleft', 0, 0],
])('chroma that is sited at the %s stays there', async (site, across, down) => {
  const blob = (at) =>
    60 * Math.exp(-((2 * (at % 24) + across - 24) ** 2 + (2 * Math.floor(at / 24) + down - 16) ** 2) / 30);
  const planes = [
    ...new Array(1536).fill(120),
    ...new Array(384).fill(128),
    ...Array.from({ length: 384 }, (_, at) => 128.5 + blob(at)),
  ];
  const { frames } = await open(
    encode(`${site}.mkv`, 'yuv420p', [planes], `-chroma_sample_location ${site} -c:v ffv1`),
  );
  const reds = valuesOf(frames[0])
    .filter((_, at) => at % 3 === 0)
    .map((red, _, all) => red - all[0]);
  const moment = (weight) => reds.reduce((sum, red, at) => sum + red * weight(at), 0);
  const centre = [moment((at) => at % width), moment((at) => Math.floor(at / width))].map(
    (sum) => sum / moment(() => 1),
  );
  expect(largestError(centre, [24, 16])).toBeLessThan(0.05);
});

test.each([
  [1280, [203, 76, 51]],
  [720, [192, 64, 53]],
])('untagged video that is %i pixels wide has the matrix of its size', async (side, colour) => {
  const planes = [103, 104, 185].flatMap((level) => new Array(width * height).fill(level));
  const { frames } = await open(encode(`${side}.avi`, 'yuv444p', [planes], `-vf scale=${side}:16,setsar=1 -c:v ffv1`));
  expect(largestError(frames[0].samples.subarray(0, 3), colour)).toBeLessThanOrEqual(1);
});

test.each([
  [0, undefined],
  [30, true],
])('frames at the quantiser %i count as predicted: %s', async (quantiser, isPredicted) => {
  const random = createRandom(1);
  const noisy = TIMES.map(() => frameAt(0).map(() => 128 + 3 * random.normal()));
  const { frames } = await open(encode(`q${quantiser}.mp4`, 'gray', noisy, `-c:v libx264 -qp ${quantiser}`));
  expect(frames[0].isPredicted).toBe(isPredicted);
});

test('frames that cannot be decoded at the start of a stream take no number', async () => {
  const bytes = readFileSync(encode('whole.ts', 'gray', LONG, H264));
  const { frames, leftOut } = await open(save('joined-late.ts', bytes.subarray(188 * 12)));
  const [[first, start], [last, end]] = [0, -1].map((place) => shownIn({ frames }).at(place));
  expect([last, frames.length, leftOut, start > 0]).toEqual([79, 80 - first, [], true]);
  expect(end - start).toBeCloseTo((last - first) / 25, 5);
});

describe('HDR video', () => {
  const tagsOf = (transfer) => `-color_trc ${transfer} -color_primaries bt2020 -colorspace bt2020nc -color_range tv`;

  /** Ten-bit planes of luma and chroma, from each pixel's red, green and blue signals. */
  function planesOf(signalAt) {
    const pixels = Array.from({ length: width * height }, (_, at) => signalAt(at % width, Math.floor(at / width)));
    const luma = ([red, green, blue]) => 0.2627 * red + 0.678 * green + 0.0593 * blue;
    return [
      ...pixels.map((pixel) => 64 + 876 * luma(pixel)),
      ...pixels.map((pixel) => 512 + (896 * (pixel[2] - luma(pixel))) / 1.8814),
      ...pixels.map((pixel) => 512 + (896 * (pixel[0] - luma(pixel))) / 1.4746),
    ].map(Math.round);
  }

  const flat = (name, signal, tags) => encode(name, 'yuv444p10le', [planesOf(() => signal)], `${tags} -c:v ffv1`);
  const lightOf = ({ frames: [frame] }) => [...warpedBlock(frame, IDENTITY, 1, 1, false).data];

  // In paper's whites, of 203 candelas a square metre. The last is sRGB's red, at that white, in BT.2020's primaries.
  test.each([
    ['arib-std-b67', [0.75, 0.75, 0.75], [1, 1, 1]],
    ['arib-std-b67', [0.38, 0.38, 0.38], [0.129, 0.129, 0.129]],
    ['arib-std-b67', [1, 1, 1], [4.926, 4.926, 4.926]],
    ['smpte2084', [0.7518, 0.7518, 0.7518], [4.926, 4.926, 4.926]],
    ['smpte2084', [0.5325, 0.327, 0.2201], [1, 0, 0]],
  ])('in %s, the signal %j is the light %j', async (transfer, signal, light) => {
    const stack = await open(flat(`${transfer}-${signal[0]}.mkv`, signal, tagsOf(transfer)));
    expect(stack.metadata.isLinearLight).toBe(true);
    expect(largestError(lightOf(stack), light)).toBeLessThan(0.012 * light[0]);
  });

  test('with no matrix or primaries named is BT.2020', async () => {
    const stack = await open(flat('bare.mkv', [0.5325, 0.327, 0.2201], '-color_trc smpte2084'));
    expect(largestError(lightOf(stack), [1, 0, 0])).toBeLessThan(0.012);
  });

  test.each([
    [8, 4, 'HLG', 0],
    [8, 1, 'PQ', 0],
    [5, 0, undefined, 1],
  ])("in Dolby Vision's profile %i.%i has the curve %s", async (profile, base, curve, warnings) => {
    const file = readFileSync(encode(`plain-${base}.mp4`, 'rgb24', [smooth(0)], '-c:v libx264 -pix_fmt yuv420p'));
    // Dolby's record goes after the codec's own, and every box around them grows.
    const record = Buffer.from([
      0,
      0,
      0,
      32,
      ...Buffer.from('dvvC'),
      1,
      0,
      profile << 1,
      0b1101,
      base << 4,
      ...new Array(19).fill(0),
    ]);
    const start = (type) => file.lastIndexOf(type) - 4;
    const end = start('avcC') + file.readUInt32BE(start('avcC'));
    for (const type of ['moov', 'trak', 'mdia', 'minf', 'stbl', 'stsd', 'avc1'])
      file.writeUInt32BE(file.readUInt32BE(start(type)) + record.length, start(type));
    const stack = await open(
      save(`dolby-${base}.mp4`, Buffer.concat([file.subarray(0, end), record, file.subarray(end)])),
    );
    expect(stack.frames[0].development?.curve).toBe(curve);
    expect(stack.warnings.filter((warning) => /Dolby Vision/.test(warning))).toHaveLength(warnings);
  });

  test('gives a result in linear light, whose deviation goes through the curve', async () => {
    const random = createRandom(1);
    const signalAt = (x) => (x < width / 2 ? 0.38 : 0.9);
    const frames = TIMES.map(() => planesOf((x) => [0, 1, 2].map(() => signalAt(x) + 0.01 * random.normal())));
    const stack = await open(encode('halves.mkv', 'yuv444p10le', frames, `${tagsOf('arib-std-b67')} -c:v ffv1`));
    const shifts = TIMES.map(() => [0, 0]);
    const result = await reconstruct({ ...stack, shifts }, { preset: 'fast', scale: 1, psf: 'gaussian:0' });
    const { mean, std, report } = result;
    const greenAt = ({ data }, x) =>
      Array.from({ length: 10 * height }, (_, at) => data[3 * (Math.floor(at / 10) * width + x + (at % 10)) + 1]);
    for (const [x, light] of [
      [4, 0.129],
      [34, 2.566],
    ]) {
      const error = rms(greenAt(mean, x).map((value) => value - light));
      expect(error).toBeLessThan(0.02 * light);
      expect(rms(greenAt(std, x)) / light).toBeGreaterThan(0.002);
      expect(rms(greenAt(std, x)) / light).toBeLessThan(0.05);
    }
    const shown = meanToView(result, stack);
    const row = shown.rows(height / 2, 1);
    expect(shown.scaling.toneMapped).toBe(true);
    expect(row[3 * 40 + 1] / 65535).toBeGreaterThan(0.8);
    expect(row[3 * 40 + 1]).toBeLessThan(65535);
    expect(report.tone).toEqual({ white: 1, curve: 'linear', primaries: 'sRGB' });
    expect(report.notes).toEqual([expect.stringMatching(/HDR, in HLG/)]);
  });

  test.each(['HLG', 'PQ'])('in %s is developed and undeveloped without loss', (curve) => {
    const development = hdrDevelopment({ transfer: curve === 'HLG' ? 'arib-std-b67' : 'smpte2084' }, 16);
    const signal = [60000, 30000, 20000, 9000, 12000, 15000];
    const picture = { width: 2, height: 1, channels: 3, data: Float32Array.from(signal) };
    develop(picture, development);
    undevelop(picture, development);
    expect(largestError(picture.data, signal)).toBeLessThan(5);
  });
});
