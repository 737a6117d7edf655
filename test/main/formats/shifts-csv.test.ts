import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mapPoint } from '../../../src-core/image/homography.ts';
import { csvLine, splitCells } from '../../../src-main/formats/csv.ts';
import { formatMotions, formatShifts, parseShiftTable } from '../../../src-main/formats/shifts-csv.ts';

const parse = (text) => parseShiftTable(Buffer.from(text), 'shifts.csv').map(({ shift }) => shift);
const SHIFTS = [
  [0, 0],
  [0.5, -1.25],
];

test.each([
  'dx,dy\n0,0\n0.5,-1.25\n',
  '0,0\n0.5,-1.25',
  '\ufeffDX,Dy\r\n0,0\r\n.5,-125E-2\r\n',
  'dx,dy\r0,0\r+0.5,−1.25\r',
  'dx;dy\n0;0\n0,5;-1,25\n',
  '0;0\n0,5;-1,25\n',
  'dx\tdy\n0\t0\n0,5\t-1,25\n',
  '0 0\n  0.5   -1.25\n',
  '0 0\n0,5 -1,25\n',
  '"dx","dy"\n"0","0"\n"0,5","-1,25"\n',
  'sep=;\ndx;dy\n0;0\n0.5;-1.25\n',
  'Stage log; run 3, 2026,\n,\ndx,dy,\n0,0,\n,,\n\n0.5,-1.25,\n,,\n',
  'Shifts\n0,0\n0.5,-1.25\n',
  '# measured on 3 May\n# dx dy\n0 0\n0.5 -1.25\n',
  'dx,dy\n(px),(px)\n０,０\n０．５,－１．２５\n',
  'dy,dx\n0,0\n-1.25,0.5\n',
  ',frame,X shift (px),Y shift (px),score\n0,"a, b.png",0,0,1\n1,#2,0.5,-1.25,0.9\n',
  'name,dx,dy\n#1,0,0\n#2,0.5,-1.25\n',
  'x,y,dx,dy\n7,7,0,0\n8,8,0.5,-1.25\n',
  'a.png,0,0\nb.png,0.5,-1.25\n',
  'name;dx;dy\nscan 1, 2, 3;0;0\nscan 4, 5, 6;0,5;-1,25\n',
])('reads %j', (text) => {
  expect(parse(text)).toEqual(SHIFTS);
});

test('reads UTF-16 in either order, with or without its mark, and a Windows code page', () => {
  const text = 'Größe\r\ndx\tdy\r\n0\t0\r\n0,5\t-1,25\r\n';
  for (const mark of ['', '\ufeff']) {
    expect(parse(Buffer.from(mark + text, 'utf16le'))).toEqual(SHIFTS);
    expect(parse(Buffer.from(mark + text, 'utf16le').swap16())).toEqual(SHIFTS);
  }
  expect(parse(Buffer.from(text, 'latin1'))).toEqual(SHIFTS);
});

test.each([
  ['', /no rows of numbers/],
  ['dx,dy\n', /no rows of numbers/],
  ['dx,dy\n0,0\n0,5,-1,25\n', /line 3 has 4 cells and not 2.*decimal commas/],
  ['dx,dy,note\n0,0,a\n0,5,1,b\n', /line 3 has 4 cells and not 3.*decimal commas/],
  ['0,5,-1,25\n', /line 1 has 4 numbers.*decimal commas/],
  ['1,0.5,0.25\n2,0.1,0.2\n', /3 numbers.*headings dx and dy/],
  ['row,column\n1,2\n', /"row" and "column", do not say which is dx/],
  ['dx,dy,dx\n1,2,3\n', /more than one dx/],
  ['dx;dy\n1.250;0\n0,5;0\n', /line 2 has a decimal point and line 3 a decimal comma/],
  ['dx,dy\n1,\n', /line 2 has no dy/],
  ['dx,dy\n1,2\n#N/A,#N/A\n', /dx on line 3, "#N\/A", is not a number/],
  ['dx,dy\n1,2\n0x10,1e999\n', /dx on line 3/],
  ['PK\x03\x04', /save it as CSV/],
])('refuses %j', (text, cause) => {
  expect(() => parse(text)).toThrow(cause);
  expect(() => parse(text)).toThrow(/^Cannot read the shifts in shifts\.csv: /);
});

test('shifts that are written read back exactly', () => {
  const shift = fc.double({ min: -1e4, max: 1e4, noNaN: true }).map((value) => value + 0);
  const property = fc.property(fc.array(fc.tuple(shift, shift), { minLength: 1 }), (shifts) => {
    expect(parse(formatShifts(shifts))).toEqual(shifts);
  });
  fc.assert(property, { seed: 1 });
});

test('whole motions read back by name, also from a spreadsheet with decimal commas, and an edited dx moves them', () => {
  const whole = [0.99, -0.12, 24.5, 0.11, 1.03, -26.25, 1e-4, -2e-4, 1];
  const frames = [{ name: '=a 1 2.png', motion: { whole, anchor: [120, 90] } }, { name: '#3 4 5' }];
  const text = formatMotions(frames, 'first.png');
  const read = (table) =>
    parseShiftTable(Buffer.from(table), 'shifts.csv').map(({ shift, labels }) => [labels, shift.whole]);
  for (const table of [text, text.replaceAll(',', ';').replace(/(\d)\.(\d)/g, '$1,$2')]) {
    expect(read(table)).toEqual([
      [['=a 1 2.png'], whole.map((entry) => expect.closeTo(entry, 9))],
      [['#3 4 5'], null],
    ]);
  }
  const [[, moved]] = read(text.replace(/png,[^,]+/, 'png,7'));
  expect(mapPoint(moved, 120, 90)[0]).toBeCloseTo(127, 9);
});

test('a file name cannot become a formula, or leave its cell', () => {
  expect(csvLine(['=1+1', '-a.png', ' @x', '+', '\tx', -1, null])).toBe(`'=1+1,'-a.png,' @x,'+,"'\tx",-1,`);
  expect(csvLine(['a;=1', 'a\n=1'])).toBe('"a;=1","a\n=1"');
  expect(splitCells(csvLine(['say "a", =b', 2]), ',')).toEqual(['say "a", =b', '2']);
});
