import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { countInputChannels } from '../../../src-main/formats/stack/channels.ts';
import { chooseByName } from '../../../src-main/formats/stack/named-axes.ts';
import {
  firstFrame,
  open,
  pattern,
  python,
  refusal,
  savePattern,
  scratchFolders,
  timesOf,
  valuesOf,
} from './support.ts';

const newFolder = scratchFolders();

describe('a file for each channel and time', () => {
  const choose = async (names, choice) => {
    const files = names.map((name) => ({ name, path: name }));
    return (await chooseByName(files, choice, async () => false)).files.map(({ name }) => name);
  };
  const TIMES = [1, 2, 3];

  test.each([
    ['img_channel00C_position000_time00000000T_z000.tif', '0', '1'],
    ['img_00000000T_C_000.tif', 'Nuclei', 'Tubulin'],
    ['Series003_t0T_chC.tif', '00', '01'],
    ['plate_C03_t00Tc%.tif', '1', '2'],
    ['cell_wC_s1_tT.TIF', '1DAPI', '2Cy5'],
    ['run_Cycle00001_Ch%_00000T.ome.tif', '1', '2'],
    ['C-00T.png', 'DAPI', 'mCherry'],
    ['ch%/T.tif', '9', '10'],
    ['scan_R_p0T_0_A01f00d%.TIF', '0', '1'],
    ['A1_01_%_00T.tif', '1_1_DAPI', '2_1_GFP'],
    ['B03_000TF001L01%.tif', 'A01Z01C01', 'A02Z01C02'],
    ['A - 1(wv % time T).tif', 'DAPI - DAPI', 'FITC - FITC'],
    ['S2A_2024060T_B%_10m.jp2', '04', '08'],
  ])('%s', async (form, ...values) => {
    const mark = form.includes('%') ? '%' : 'C';
    const [first, second] = values.map((value) =>
      TIMES.map((time) => form.replace(/T(?!IF)/, time).replace(mark, value)),
    );
    expect(await choose([...first, ...second], { channel: 2 })).toEqual(second);
    await expect(choose([...first, ...second], {})).rejects.toMatchObject(refusal(/2 channels.*--channel \(1 to 2\)/));
    await expect(choose([...first, ...second], { channel: 3 })).rejects.toMatchObject(refusal(/no channel 3/));
  });

  test.each([
    ['c1.png c2.png c3.png c4.png'],
    ['C0001.MP4 C0002.MP4'],
    ['z1.tif z2.tif z3.tif'],
    ['3c1f.jpg 9c1a.jpg 7c2e.jpg 5c2b.jpg'],
    ['ch1_001.tif ch1_002.tif'],
    ['red-fox.jpg red-deer.jpg blue-tit.jpg blue-jay.jpg'],
  ])('%s are plain frames', async (names) => {
    expect(await choose(names.split(' '), {})).toEqual(names.split(' '));
  });

  test('planes are chosen too, and one stack of them may be called a series', async () => {
    const names = [1, 2].flatMap((t) => [1, 2].flatMap((z) => [1, 2].map((c) => `t${t}z${z}c${c}.tif`)));
    expect(await choose(names, { channel: 1, plane: 2 })).toEqual(['t1z2c1.tif', 't2z2c1.tif']);
    const depths = ['t0_z0.tif', 't0_z1.tif'];
    await expect(choose(depths, {})).rejects.toMatchObject(refusal(/--plane \(1 to 2\), or give --frames 1-/));
    expect(await choose(depths, { frames: '1-' })).toEqual(depths);
  });

  test('a choice among names that tell of no channels is not ignored in silence', async () => {
    const folder = newFolder();
    for (const [time, name] of ['nuclei-1', 'nuclei-2', 'actin-1', 'actin-2'].entries())
      await savePattern(join(folder, `${name}.png`), { time });
    expect((await open(folder, { channel: 1 })).warnings).toEqual([expect.stringMatching(/--channel 1 chose nothing/)]);
    expect((await open(folder)).warnings).toEqual([]);
  });

  test('a time has one number in every channel, and a surprising count is pointed out', async () => {
    const folder = newFolder();
    for (const [time, name] of ['t1_ch2', 't2_ch2', 't3_ch2', 't1_ch3', 't3_ch3'].entries())
      await savePattern(join(folder, `${name}.png`), { time });
    const stack = await open(folder, { channel: 2 });
    expect([timesOf(stack), stack.frames.map(({ number }) => number)]).toEqual([
      [3, 4],
      [1, 3],
    ]);
    expect(stack.warnings).toEqual([expect.stringMatching(/--channel 2 is ch3/)]);
    expect(await countInputChannels([folder])).toBe(2);
  });
});

describe('TIFF', () => {
  const folder = newFolder();
  beforeAll(() => {
    python(
      folder,
      `
from tifffile import imwrite
grey = pattern().astype('u1')
def table(size, *ramps):
    return np.stack([np.interp(np.linspace(0, 1, size), np.linspace(0, 1, len(ramp)), ramp) * 65535 for ramp in ramps]).astype('u2')
fire = [0, .7, 1, 1], [0, 0, .6, 1], [0, .9, 0, 1]
imwrite('deep.tif', pattern().astype('u2'), colormap=table(65536, [0], [0, 1], [0]), metadata=None)
imwrite('fire.tif', grey, colormap=table(256, *fire), metadata=None)
imwrite('narrow.ome.tif', grey, colormap=table(256, [0], [0] + 8 * [1], [0]))
imwrite('few.tif', grey % 2, colormap=np.pad([[10, 20], [30, 40], [50, 60]], ((0, 0), (0, 254))).astype('u2') * 257)
planes = dict(photometric='rgb', planarconfig='separate')
for count in (3, 4): imwrite(f'{count}.tif', series(count).astype('u2'), **planes)
imwrite('3b.tif', series(3).astype('u2'), **planes)
imwrite('named.tif', series(3).astype('u2'), description='{"shape": [3, 23, 37], "axes": "TYX"}', metadata=None, **planes)
for name, dots, tags in [('camera', 350, {271: 'Maker'}), ('editor', 300, {305: 'Adobe Photoshop 25'}),
        ('scanner', 300, {271: 'Maker', 305: 'VueScan'}), ('microscope', 25400, {271: 'Maker'})]:
    imwrite(name + '.tif', grey, resolution=(dots, dots), resolutionunit='inch', software=tags.pop(305, 'x'),
        extratags=[(tag, 's', 0, text) for tag, text in tags.items()])
`,
    );
  });

  test.each(['deep.tif', 'fire.tif', 'narrow.ome.tif'])('the palette of %s only displays its values', async (name) => {
    expect(valuesOf(await firstFrame(folder, name))).toEqual(pattern());
  });

  test('a palette of a few colours is the picture', async () => {
    expect(valuesOf(await firstFrame(folder, 'few.tif')).slice(0, 6)).toEqual([10, 30, 50, 20, 40, 60]);
  });

  test.each([3, 4])('%d frames that were saved as colour planes are frames when asked for', async (count) => {
    const path = join(folder, `${count}.tif`);
    expect((await open(path, { frames: '1-' })).frames.map(valuesOf)).toEqual(
      Array.from({ length: count }, (_, time) => pattern({ time })),
    );
    const { frames, warnings } = await open(path);
    expect([frames[0].channels, frames[0].flags, warnings]).toEqual([
      3,
      undefined,
      [expect.stringMatching(/--frames 1-/)],
    ]);
  });

  test('planes are colours in a series of files, and frames where the file says so', async () => {
    const { frames, warnings } = await open([join(folder, '3.tif'), join(folder, '3b.tif')], { frames: '1-' });
    expect([frames.map(({ channels }) => channels), warnings]).toEqual([[3, 3], []]);
    expect(timesOf(await open(join(folder, 'named.tif')))).toEqual([0, 1, 2]);
  });

  test("a photograph's resolution is no pixel size, but a scanner's and a microscope's are", async () => {
    const sizes = [];
    for (const name of ['camera', 'editor', 'scanner', 'microscope'])
      sizes.push((await open(join(folder, `${name}.tif`))).metadata.pixelSize?.[0]);
    expect(sizes).toEqual([undefined, undefined, 25400 / 300, 1]);
  });
});
