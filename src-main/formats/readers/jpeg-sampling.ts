import { withFile } from './binary-file.ts';
import { frameHeaderIn, jpegSegments } from './jpeg-segments.ts';

/** How many pixels share each sample of chroma. sharp does not tell 4:2:2 from 4:2:0, so the frame header is read. */
export function readJpegSampling(path: string): number {
  const header = frameHeaderIn(withFile(path, jpegSegments));
  const samplesOf = (factors: number): number => (factors >> 4) * (factors & 15);
  return header?.[9] === 3 ? samplesOf(header[11]) / samplesOf(header[14]) : 1;
}
