import { withFile } from './binary-file.ts';

/** How many pixels share each sample of chroma. sharp does not tell 4:2:2 from 4:2:0, so the frame header is read. */
export function readJpegSampling(path: string): number {
  return withFile(path, (file) => {
    for (let at = 2; at + 18 <= file.size; ) {
      const segment = file.read(at, 18);
      if (segment[0] !== 0xff) break;
      const isFrameHeader = segment[1] >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(segment[1]);
      const samplesOf = (factors: number): number => (factors >> 4) * (factors & 15);
      if (isFrameHeader) return segment[9] === 3 ? samplesOf(segment[11]) / samplesOf(segment[14]) : 1;
      at += segment[1] === 0xff ? 1 : 2 + segment.readUInt16BE(2);
    }
    return 1;
  });
}
