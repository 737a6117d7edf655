/** EXIF's orientation, by the signs with which a stored pixel's x and y add to the shown x and y. */
const ORIENTATIONS = ['1,0,0,1', '-1,0,0,1', '-1,0,0,-1', '1,0,0,-1', '0,1,1,0', '0,1,-1,0', '0,-1,-1,0', '0,-1,1,0'];

/** From the first display matrix in ffprobe's answer. Any other angle would blur, so the nearest quarter turn is taken. */
export function orientationIn(answer: string): number | undefined {
  const entries = /^displaymatrix=\n\d+: +(\S+) +(\S+) +\S+\n\d+: +(\S+) +(\S+)/m.exec(answer)?.slice(1).map(Number);
  if (!entries) return undefined;
  const [a, b, c, d] = entries;
  const nearest = Math.abs(a) >= Math.abs(b) ? [a, 0, 0, d] : [0, b, c, 0];
  return Math.max(0, ORIENTATIONS.indexOf(nearest.map(Math.sign).join())) + 1;
}
