import { CUT_OFF, Unreadable } from '../../file-errors.ts';
import { checkFrameSize } from '../../limits.ts';
import type { BinaryFile } from '../binary-file.ts';
import { type Box, type ByteRange, boxesIn } from '../boxes.ts';

export interface Jpeg2000Header {
  /** Empty for a bare codestream. */
  readonly boxes: readonly Box[];
  readonly codestream: ByteRange;
  readonly width: number;
  readonly height: number;
  readonly components: number;
  readonly bits: number;
  readonly isSigned: boolean;
  /** Its components are a picture's colours, and not bands to choose from. */
  readonly isColour: boolean;
  /** They are luma and chroma, or a palette's indices, from which the decoder has to make RGB. */
  readonly isCoded: boolean;
  readonly pixelsToChroma: number;
  /** The last of them is called opacity. */
  readonly hasAlpha: boolean;
  readonly colourProfile?: Uint8Array;
}

const START_OF_CODESTREAM = 0xff4fff51;
const END_OF_CODESTREAM = Buffer.from([0xff, 0xd9]);
const SIZE_HEAD = 42;
const Space = { cmyk: 12, grey: 17, ycc: 18 } as const;
const ENUMERATED = 1;
const CONVERT = 'convert it to a TIFF, as with gdal_translate';

/** The decoder would fill in what a file lacks. */
function checkWhole(file: BinaryFile, { start, end }: ByteRange): void {
  const length = Math.min(end - start, 1024);
  if (!file.read(end - length, length).includes(END_OF_CODESTREAM)) throw new Unreadable(CUT_OFF);
}

export function readJpeg2000Header(file: BinaryFile): Jpeg2000Header {
  const isBare = file.read(0, 4).readUInt32BE() === START_OF_CODESTREAM;
  const boxes = isBare ? [] : boxesIn(file);
  const codestream = isBare ? { start: 0, end: file.size } : boxes.find(({ type }) => type === 'jp2c');
  if (!codestream) throw new Unreadable(CUT_OFF);
  const size = file.read(codestream.start, SIZE_HEAD);
  if (size.readUInt32BE() !== START_OF_CODESTREAM) throw new Unreadable('its header is damaged');
  const [width, height] = [8, 12].map((at) => size.readUInt32BE(at) - size.readUInt32BE(at + 8));
  checkFrameSize(width, height);
  checkWhole(file, codestream);
  const components = size.readUInt16BE(40);
  if (components < 1 || components > 4)
    throw new Unreadable(`it is JPEG 2000 with ${components} bands, of which up to 4 can be read; ${CONVERT}`);
  const each = file.read(codestream.start + SIZE_HEAD, 3 * components);
  const bits = (each[0] & 0x7f) + 1;
  if (bits > 16) throw new Unreadable(`it is JPEG 2000 of ${bits} bits, of which up to 16 can be read; ${CONVERT}`);

  const described = boxes.filter(({ type }) => type === 'jp2h').flatMap((box) => boxesIn(file, box));
  const contentOf = (wanted: string): Buffer | undefined => {
    const box = described.find(({ type }) => type === wanted);
    return box && file.read(box.start, box.end - box.start);
  };
  const colour = contentOf('colr');
  const space = colour && colour.length >= 7 && colour[0] === ENUMERATED ? colour.readUInt32BE(3) : undefined;
  if (space === Space.cmyk) throw new Unreadable(`it is JPEG 2000 in CMYK; ${CONVERT}`);
  const pixelsToChroma = components >= 3 ? each[4] * each[5] : 1;
  const isCoded = space === Space.ycc || pixelsToChroma > 1 || contentOf('pclr') !== undefined;
  // Each channel has three words: its number, its kind and its colour.
  const kinds = contentOf('cdef')?.subarray(2) ?? Buffer.alloc(0);
  return {
    ...{ boxes, codestream, width, height, components, bits, isCoded, pixelsToChroma },
    isSigned: each[0] >= 0x80,
    isColour: isCoded || (components >= 3 && space !== Space.grey),
    hasAlpha: kinds.some((kind, at) => at % 6 === 3 && (kind === 1 || kind === 2) && kinds[at - 2] === components - 1),
    colourProfile: colour && colour[0] !== ENUMERATED ? colour.subarray(3) : undefined,
  };
}
