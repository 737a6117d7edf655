// The least files that need each of the WebAssembly decoders. Each is of one grey, 64 pixels a side.

import { Photometric, Tag } from '../formats/tiff-tags.ts';
import { encodeHead, type Field, numbers, opaque, text } from '../formats/writers/tiff-directory.ts';

const SIDE = 64;
const GREY = 100;
const [PATTERN_SIZE, PATTERN] = [33421, 33422];

/** Nothing that is bundled can write HEIC. This is what libheif's `heif-enc` makes of that grey. */
const HEIC = [
  'AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAUJtZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAAA5waXRtAAAA',
  'AAABAAAAImlsb2MAAAAAREAAAQABAAAAAAFmAAEAAAAAAAAAFgAAACNpaW5mAAAAAAABAAAAFWluZmUCAAAAAAEAAGh2YzEAAAAAwmlwcnAAAACk',
  'aXBjbwAAAHhodmNDAQNwAAAAAAAAAAAAHvAA/P34+AAADwMgAAEAGEABDAH//wNwAAADAJAAAAMAAAMAHroCQCEAAQArQgEBA3AAAAMAkAAAAwAA',
  'AwAeoCCBBZbqSSmubgQEDAgAAAMACAAAAwAIQCIAAQAHRAHBcrAiQAAAABRpc3BlAAAAAAAAAEAAAABAAAAAEHBpeGkAAAAAAwgICAAAABZpcG1h',
  'AAAAAAAAAAEAAQOBAoMAAAAebWRhdAAAABIoAa8J4CGFNKX//v6hLOuhc+A=',
].join('');

function rawPhotograph(): Buffer {
  const pixels = Buffer.alloc(SIDE * SIDE, GREY);
  const fields = (start: number): Field[] => [
    numbers(Tag.width, 4, [SIDE]),
    numbers(Tag.height, 4, [SIDE]),
    numbers(Tag.bitsPerSample, 2, [8]),
    numbers(Tag.compression, 2, [1]),
    numbers(Tag.photometric, 2, [Photometric.mosaic]),
    text(Tag.make, 'Resolvent'),
    numbers(Tag.stripOffsets, 4, [start]),
    numbers(Tag.samplesPerPixel, 2, [1]),
    numbers(Tag.stripByteCounts, 4, [pixels.length]),
    numbers(PATTERN_SIZE, 2, [2, 2]),
    opaque(PATTERN, Uint8Array.of(0, 1, 1, 2)),
    opaque(Tag.dngVersion, Uint8Array.of(1, 4, 0, 0)),
  ];
  return Buffer.concat([encodeHead(fields(encodeHead(fields(0), 4).length), 4), pixels]);
}

function video(): Buffer {
  const header = `YUV4MPEG2 W${SIDE} H${SIDE} F25:1 Ip A1:1 Cmono\nFRAME\n`;
  return Buffer.concat([Buffer.from(header), Buffer.alloc(SIDE * SIDE, GREY)]);
}

/** For LibRaw, FFmpeg and libheif. `level` is what a frame of the file shows. */
export function decoderSamples(): { name: string; bytes: Buffer; level: number }[] {
  return [
    { name: 'sample.dng', bytes: rawPhotograph(), level: GREY / 255 },
    { name: 'sample.y4m', bytes: video(), level: GREY },
    { name: 'sample.heic', bytes: Buffer.from(HEIC, 'base64'), level: GREY },
  ];
}
