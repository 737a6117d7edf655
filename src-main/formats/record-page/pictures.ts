// The page's pictures: the reference frame, the result and its uncertainty, each of a size that suits a page.

import { mappedLookOf, occupiedRange, stretchedLook } from '../../../src-core/image/automatic-look.ts';
import { shrunkBlock, warpedBlock } from '../../../src-core/image/blocks.ts';
import { colourMapTable } from '../../../src-core/image/colour-map.ts';
import { Finishing, holdsHighlights } from '../../../src-core/image/finishing.ts';
import { type Look, showPixels } from '../../../src-core/image/look.ts';
import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import { originOf } from '../../../src-core/image/provenance.ts';
import { regionAround, wholeOf } from '../../../src-core/image/regions.ts';
import type { Frame, Stack } from '../../../src-core/image/stack.ts';
import type { Result } from '../../../src-core/report/result.ts';
import { parseRegion } from '../../../src-core/settings/values.ts';
import { fittingProfile } from '../carried/carried-over.ts';
import { loadSharp } from '../sharp.ts';
import { colourMapImage, colourMapTop } from '../writers/colour-map-image.ts';
import type { OutputImage } from '../writers/output-image.ts';
import { encodePng } from '../writers/png.ts';

/** Data addresses of one part of the picture. `before` is null where the reference frame is not at hand. */
export interface View {
  readonly area: Rectangle;
  /** How many of the result's pixels lie along one of these. */
  readonly step: number;
  readonly isLossless: boolean;
  readonly before: string | null;
  readonly after: string;
  readonly uncertainty: string;
}

export interface PagePictures {
  readonly whole: View;
  /** Pixel for pixel, where the whole is too large to show its detail. */
  readonly detail: View | null;
  readonly look: Look;
  /** The deviation that has the bar's last colour. */
  readonly top: number;
  readonly bar: string;
}

const LONGEST_SIDE = 900;
const MOST_LOSSLESS_PIXELS = 200_000;
const DETAIL = { width: 280, height: 210 };
const MOST_TAPS = 4;
const STRIP_ROWS = 32;
const JPEG = { quality: 90, chromaSubsampling: '4:4:4', optimiseCoding: false };
/** An 8-bit picture that is at least this bright is shown as any viewer would show it. */
const BRIGHT_ENOUGH = 100;

function chooseLook(mean: Picture, { frames: [{ bits }], metadata }: Stack, isSky: boolean): Look {
  if (isSky && bits > 8) return stretchedLook(mean);
  if (metadata.isLinearLight) return { low: 0, high: 1, gamma: 1, linear: true };
  const [low, high] = occupiedRange(mean);
  if (bits <= 8 && high >= BRIGHT_ENOUGH) return { low: 0, high: 255, gamma: 1 };
  return { low, high: high > low ? high : low + 1, gamma: 1 };
}

/** `block` is in pixels that are each `step` of the result's. The frame is averaged over each, as the result is. */
function frameBlock(frame: Frame, stack: Stack, { report }: Result, step: number, block: Rectangle): Picture {
  const { roi, scale } = report.settings;
  const [left, top] = originOf(stack, frame.number).corner;
  const corner = roi ? parseRegion(roi) : (report.region ?? { x: left, y: top });
  const taps = Math.min(MOST_TAPS, Math.ceil(step / scale));
  const size = step / scale / taps;
  const x = corner.x - left + (block.x * taps + 0.5) * size - 0.5;
  const data = new Float32Array(block.width * block.height * report.channels);
  for (let row = 0; row < block.height; row += STRIP_ROWS) {
    const strip = { x: 0, y: 0, width: block.width, height: Math.min(STRIP_ROWS, block.height - row) };
    const y = corner.y - top + ((block.y + row) * taps + 0.5) * size - 0.5;
    const toFrame = [size, 0, x, 0, size, y, 0, 0, 1];
    const fine = warpedBlock(frame, toFrame, taps * strip.width, taps * strip.height, step < scale);
    data.set(shrunkBlock(fine, taps, strip).data, row * block.width * report.channels);
  }
  return { width: block.width, height: block.height, channels: report.channels, data };
}

function imageOfLevels(size: Omit<Picture, 'data'>, levels: Uint8Array): OutputImage {
  const length = size.width * size.channels;
  return { ...size, bits: 8, rows: (first, count) => levels.subarray(first * length, (first + count) * length) };
}

function shownImage(picture: Picture, look: Look): OutputImage {
  const { width, height, channels } = picture;
  const shown = showPixels(picture, look);
  const levels = new Uint8Array(width * height * channels);
  for (let from = 0, to = 0; to < levels.length; from += 4) {
    for (let colour = 0; colour < channels; colour++) levels[to++] = shown[from + colour];
  }
  return imageOfLevels({ width, height, channels }, levels);
}

async function pngOf(image: OutputImage): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  for await (const piece of encodePng(image)) pieces.push(piece);
  return Buffer.concat(pieces);
}

/** A picture with a colour profile is turned into sRGB, since the profile may be larger than the picture. */
async function dataAddress(image: OutputImage, isLossless: boolean): Promise<string> {
  const { width, height, channels, colourProfile } = image;
  if (isLossless && !colourProfile) return `data:image/png;base64,${(await pngOf(image)).toString('base64')}`;
  const sharp = await loadSharp();
  const source = colourProfile
    ? sharp(await pngOf(image))
    : sharp(image.rows(0, height), { raw: { width, height, channels } });
  const bytes = await (isLossless ? source.png() : source.jpeg(JPEG)).toBuffer();
  return `data:image/${isLossless ? 'png' : 'jpeg'};base64,${bytes.toString('base64')}`;
}

/** The part of the result whose shrunk picture has the most edges, away from the borders where it can be. */
function busiestPart(shrunk: OutputImage, step: number, result: Picture): Rectangle {
  const { width, height, channels } = shrunk;
  const levels = shrunk.rows(0, height);
  const contrastOf = (area: Rectangle): number => {
    let sum = 0;
    for (let y = Math.ceil(area.y / step); y < Math.min(height - 1, (area.y + area.height) / step); y++) {
      for (let x = Math.ceil(area.x / step); x < Math.min(width - 1, (area.x + area.width) / step); x++) {
        const at = (y * width + x) * channels + (channels >> 1);
        sum += (levels[at + channels] - levels[at]) ** 2 + (levels[at + width * channels] - levels[at]) ** 2;
      }
    }
    return sum;
  };
  const shares = [0.5, 0.35, 0.65, 0.2, 0.8];
  return shares
    .flatMap((down) =>
      shares.map((across) => regionAround([across * result.width, down * result.height], DETAIL, result)),
    )
    .map((area) => ({ area, contrast: contrastOf(area) }))
    .reduce((best, other) => (other.contrast > best.contrast ? other : best)).area;
}

export async function pagePictures(result: Result, stack: Stack, hasFrames: boolean): Promise<PagePictures> {
  const { mean, std, report } = result;
  const look = mappedLookOf(report, mean) ?? chooseLook(mean, stack, typeof report.stars === 'number');
  const finishing = new Finishing({ mean, std, scale: report.settings.scale });
  const top = colourMapTop(std);
  const colourProfile = look.linear ? undefined : fittingProfile(stack.metadata, mean.channels);
  const frame = stack.frames.find(
    (one) =>
      one.name === report.reference && one.samples.length > 0 && (one.mosaic ? 3 : one.channels) === mean.channels,
  );
  const shownFrame = (frame: Frame, step: number, block: Rectangle): Picture => {
    const picture = frameBlock(frame, stack, result, step, block);
    const placing = { x: block.x * step, y: block.y * step, step };
    return holdsHighlights(frame) ? finishing.toneMapped(picture, look, placing) : picture;
  };
  const viewOf = async (area: Rectangle, step: number, block: Rectangle, after: OutputImage): Promise<View> => {
    const isLossless = step === 1 && block.width * block.height <= MOST_LOSSLESS_PIXELS;
    const addressOf = (image: OutputImage): Promise<string> => dataAddress({ ...image, colourProfile }, isLossless);
    const addresses = await Promise.all([
      addressOf(after),
      dataAddress(colourMapImage(shrunkBlock(std, step, block), top, false), isLossless),
      frame && hasFrames ? addressOf(shownImage(shownFrame(frame, step, block), look)) : null,
    ]);
    return { area, step, isLossless, after: addresses[0], uncertainty: addresses[1], before: addresses[2] };
  };

  const step = Math.ceil(Math.max(mean.width, mean.height) / LONGEST_SIDE);
  const [width, height] = [mean.width, mean.height].map((side) => Math.max(1, Math.floor(side / step)));
  const block = wholeOf({ width, height });
  const shrunk = shownImage(finishing.block(look, step, block), look);
  const part = step > 1 || width * height > MOST_LOSSLESS_PIXELS ? busiestPart(shrunk, step, mean) : null;
  const [whole, detail, bar] = await Promise.all([
    viewOf(wholeOf(mean), step, block, shrunk),
    part && viewOf(part, 1, part, shownImage(finishing.block(look, 1, part), look)),
    dataAddress(imageOfLevels({ width: 256, height: 1, channels: 3 }, colourMapTable()), true),
  ]);
  return { whole, detail, look, top, bar };
}
