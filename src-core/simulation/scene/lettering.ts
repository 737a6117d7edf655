import { arc, type Canvas, type Colour, type Point } from './canvas.ts';

// A geometric typeface of single strokes. The baseline is y = 0, small letters reach 6 and tall ones 9.
// Strokes are parted by "|". A step is "x,y", or an arc "centreX,centreY,radiusX,radiusY,fromDegrees,toDegrees".
const BOWL = '2.5,3,2.5,3,0,360';
const GLYPHS: Readonly<Record<string, string>> = {
  a: '2.3,4.4,2.1,1.6,160,0 4.4,0|4.4,3.5 2.2,1.65,2.2,1.65,90,340',
  b: `0,9 0,0|${BOWL}`,
  c: '2.7,3,2.7,3,45,315',
  d: `5,9 5,0|${BOWL}`,
  e: '0,3.1 2.5,3,2.5,3,2,320',
  f: '1,0 2.6,7.4,1.6,1.6,180,70|0,6 3,6',
  g: `${BOWL}|5,6 2.6,-0.6,2.4,2.2,0,-150`,
  h: '0,9 0,0|2.3,3.7,2.3,2.3,180,0 4.6,0',
  i: '0,0 0,6|0,8.3 0,8.7',
  j: '1.4,6 0,-1.4,1.4,1.4,0,-90|1.4,8.3 1.4,8.7',
  k: '0,9 0,0|4,6 0,2.2|1.5,3.5 4.3,0',
  l: '0,9 0,0',
  m: '0,6 0,0|1.9,4,1.9,2,180,0 3.8,0|5.7,4,1.9,2,180,0 7.6,0',
  n: '0,6 0,0|2.3,3.7,2.3,2.3,180,0 4.6,0',
  o: '2.7,3,2.7,3,0,360',
  p: `0,6 0,-2.8|${BOWL}`,
  q: `5,6 5,-2.8|${BOWL}`,
  r: '0,6 0,0|2.4,3.5,2.4,2.5,180,78',
  s: '2.1,4.5,1.9,1.5,25,255 2.1,1.5,2.1,1.5,80,-160',
  t: '1,8 2.4,1.4,1.4,1.4,180,295|0,6 3,6',
  u: '0,6 2.3,2.3,2.3,2.3,180,360|4.6,6 4.6,0',
  v: '0,6 2.4,0 4.8,6',
  w: '0,6 1.8,0 3.7,5.8 5.6,0 7.4,6',
  x: '0,6 4.6,0|0,0 4.6,6',
  y: '0,6 2.5,0|4.8,6 1.6,-2.2 1.1,-2.7 0.3,-2.8',
  z: '0.2,6 4.2,6 0,0 4.4,0',
  A: '0,0 3.5,9 7,0|1.2,3 5.8,3',
  B: '0,4.8 3,6.9,2.1,2.1,-90,90 0,9 0,0 3.2,2.4,2.4,2.4,-90,90 0,4.8',
  C: '4.2,4.5,4.2,4.5,45,315',
  D: '0,0 2.6,4.5,4.1,4.5,-90,90 0,9 0,0',
  E: '5,9 0,9 0,0 5,0|0,4.7 4.5,4.7',
  H: '0,0 0,9|6.2,0 6.2,9|0,4.7 6.2,4.7',
  I: '0,0 0,9',
  L: '0,9 0,0 4.8,0',
  M: '0,0 0,9 4,1 8,9 8,0',
  N: '0,0 0,9 6.4,0 6.4,9',
  O: '4.2,4.5,4.2,4.5,0,360',
  P: '0,0 0,9 2.9,6.4,2.6,2.6,90,-90 0,3.8',
  R: '0,0 0,9 2.9,6.5,2.5,2.5,90,-90 0,4|2.8,4 5.7,0',
  S: '2.8,6.8,2.5,2.2,25,255 2.8,2.3,2.8,2.3,80,-160',
  T: '0,9 6.4,9|3.2,9 3.2,0',
  V: '0,9 3.4,0 6.8,9',
  W: '0,9 2.4,0 5,8.6 7.6,0 10,9',
  '0': '2.6,4.5,2.6,4.5,0,360',
  '1': '0,7.2 2.2,9 2.2,0',
  '2': '2.5,6.6,2.4,2.4,165,-35 0,0 5.1,0',
  '3': '2.4,6.9,2.2,2.1,155,-95 2.5,2.4,2.5,2.4,95,-160',
  '4': '4.2,0 4.2,9 0,2.5 5.6,2.5',
  '5': '4.6,9 0.9,9 2.3,2.9,2.8,2.9,128,-145',
  '6': '2.6,2.7,2.6,2.7,150,510 3.6,9',
  '7': '0,9 5,9 1.5,0',
  '8': '2.5,6.9,2.1,2.1,0,360|2.5,2.4,2.5,2.4,0,360',
  '9': '2.6,6.3,2.6,2.7,-30,330 1.6,0',
  '.': '0,0 0,0.4',
  ',': '0.5,0.4 0,-1.5',
};
const GAP = 2.3;
const SPACE = 2.6;

export interface Typeface {
  /** The height of a small letter. */
  readonly size: number;
  readonly colour: Colour;
  /** Extra room between letters, as a share of the size. */
  readonly tracking?: number;
  /** The part of the line that lies left of its anchor: 0.5 centres it. */
  readonly align?: number;
}

function strokesOf(glyph: string): Point[][] {
  return glyph.split('|').map((stroke) =>
    stroke.split(' ').flatMap((step): Point[] => {
      const [x, y, radiusX, radiusY, from, to] = step.split(',').map(Number);
      return radiusX ? arc([x, y], radiusX, radiusY, from, to) : [[x, y]];
    }),
  );
}

/** Writes one line, with its baseline through the anchor. */
export function write(canvas: Canvas, text: string, [anchorX, anchorY]: Point, typeface: Typeface): void {
  const { size, colour, tracking = 0, align = 0 } = typeface;
  const gap = GAP + 6 * tracking;
  const strokes: Point[][] = [];
  let pen = 0;
  for (const letter of text) {
    if (letter !== ' ' && !GLYPHS[letter]) throw new RangeError(`The scene's typeface has no "${letter}".`);
    const glyph = letter === ' ' ? [] : strokesOf(GLYPHS[letter]);
    strokes.push(...glyph.map((stroke) => stroke.map(([x, y]): Point => [pen + x, y])));
    pen += gap + (letter === ' ' ? SPACE : Math.max(...glyph.flat().map(([x]) => x)));
  }
  const unit = size / 6;
  const left = anchorX - align * (pen - gap) * unit;
  canvas.stroke(
    strokes.map((stroke) => stroke.map(([x, y]): Point => [left + x * unit, anchorY - y * unit])),
    0.6 + 0.11 * size,
    colour,
  );
}
