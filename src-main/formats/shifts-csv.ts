// A table of shifts, as people and spreadsheets in any locale save one. What could mean two things is refused.

import { compose, type Homography, mapPoint, translation } from '../../src-core/image/homography.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { GivenShift } from '../../src-core/register/given-shifts.ts';
import { csvText, decodeText, splitCells } from './csv.ts';

export type Shift = GivenShift;

export interface NamedMotion {
  readonly name: string;
  /** In whole frames' pixels, with the point of the frame whose shift is to be written. Absent if it is not used. */
  readonly motion?: { readonly whole: Homography; readonly anchor: readonly [number, number] };
}

export interface ShiftRow {
  readonly shift: Shift;
  /** The row's other cells, one of which may name its frame. */
  readonly labels: readonly string[];
}

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

type Refuse = (cause: string) => never;

const NUMBER = /^[+\-−]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const NAME_THE_COLUMNS = 'put the headings dx and dy above the two columns';
const MAX_SHIFT = 1e6;
/** The point whose shift is dx and dy, and the rest of the motion as a homography about that point. */
const MOTION_HEADINGS = ['at_x', 'at_y', 'm11', 'm12', 'm21', 'm22', 'm31', 'm32'];
const HEADINGS = ['frame', 'dx', 'dy', 'relative_to', ...MOTION_HEADINGS];

function isNumber(cell: string): boolean {
  return NUMBER.test(cell);
}

function quoted(cell: string): string {
  return JSON.stringify(cell.length > 30 ? `${cell.slice(0, 30)}…` : cell);
}

/** Judged from the last line, which is data: a title may hold anything. */
function findSeparator(lines: readonly string[]): string {
  const last = lines.findLast((line) => /\d/.test(line) && !line.startsWith('#')) ?? '';
  const separators = [';', '\t', ',', ' '];
  const numbersWith = (separator: string): number => splitCells(last, separator).filter(isNumber).length;
  return (
    separators.find(
      (separator) => numbersWith(separator) >= 2 && (separator !== ',' || !/^[^,"]*,\d+ +-?\d+,\d+$/.test(last)),
    ) ??
    separators.find((separator) => last.includes(separator)) ??
    ','
  );
}

function readRows(text: string): Row[] {
  const lines = text.replace(/[\uff01-\uff5e]/g, (fullWidth) => fullWidth.normalize('NFKC')).split(/\r\n|\r|\n/);
  const stated = /^"?sep=(.)"?$/i.exec(lines[0]) ?? /\bm11"?([,;\t])/.exec(lines[0]);
  const separator = stated?.[1] ?? findSeparator(lines);
  return lines
    .map((line, index) => ({
      line: index + 1,
      cells: splitCells(separator === ' ' ? line.replace(/^# +/, '#') : line, separator),
    }))
    .filter(({ cells }) => cells.some(Boolean) && !/^(sep=|```)/i.test(cells[0]));
}

/** The columns whose heading names this axis. `dx` and `x shift (px)` are preferred to a bare `x`. */
function columnsOf(axis: 'x' | 'y', cells: readonly string[]): number[] {
  const words = cells.map((cell) => cell.toLowerCase().replace(/[^\p{L}\d]|pixels?|pix|px/gu, ''));
  const matching = (pattern: RegExp): number[] => words.flatMap((word, column) => (pattern.test(word) ? [column] : []));
  const named = matching(new RegExp(`^((d|δ|delta|shift|offset)${axis}|${axis}(shift|offset))$`));
  return named.length > 0 ? named : matching(new RegExp(`^${axis}$`));
}

function widthOf({ cells }: Row): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** A row that starts with # is a comment, unless it has its numbers or holds a spreadsheet's error, such as #N/A. */
function withoutComments(rows: readonly Row[], columns: readonly number[]): Row[] {
  return rows.filter(
    ({ cells }) => !/^#(?![A-Z/]+\d?[!?]$|N\/A$)/.test(cells[0]) || columns.every((at) => isNumber(cells[at] ?? '')),
  );
}

interface Table {
  readonly data: readonly Row[];
  /** Those of dx and dy. */
  readonly columns: readonly number[];
  readonly width: number;
  /** Of a table with whole motions. */
  readonly headings?: readonly string[];
}

function findTable(rows: readonly Row[], refuse: Refuse): Table {
  const top = rows.findIndex(({ cells }) => columnsOf('x', cells).length > 0 && columnsOf('y', cells).length > 0);
  if (top >= 0) {
    const columns = [...columnsOf('x', rows[top].cells), ...columnsOf('y', rows[top].cells)];
    if (columns.length > 2) refuse(`line ${rows[top].line} has more than one dx or dy column`);
    const headings = rows[top].cells;
    if (MOTION_HEADINGS.every((heading) => headings.includes(heading)))
      return { data: rows.slice(top + 1), columns, width: widthOf(rows[top]), headings };
    const hasUnits = columns.every((at) => /^[[(]?(px|pix|pixels?)[)\]]?$/i.test(rows[top + 1]?.cells[at] ?? ''));
    return { data: withoutComments(rows.slice(top + (hasUnits ? 2 : 1)), columns), columns, width: widthOf(rows[top]) };
  }
  const plain = withoutComments(rows, [0]);
  const first = plain.findIndex(({ cells }) => cells.some(isNumber));
  if (first < 0) refuse('it has no rows of numbers');
  const heading = plain[first - 1]?.cells.filter(Boolean) ?? [];
  if (heading.length > 1) {
    refuse(
      `its headings, ${heading.slice(0, 4).map(quoted).join(' and ')}, do not say which is dx and which is dy; ${NAME_THE_COLUMNS}`,
    );
  }
  const { line, cells } = plain[first];
  const columns = cells.flatMap((cell, column) => (isNumber(cell) ? [column] : []));
  if (columns.length !== 2) {
    const numbers = columns.length === 1 ? 'one number' : `${columns.length} numbers`;
    refuse(
      `line ${line} has ${numbers} and not two; ${NAME_THE_COLUMNS}, and use semicolons between numbers that have decimal commas`,
    );
  }
  return { data: plain.slice(first), columns, width: widthOf(plain[first]) };
}

function wholeMotionOf([dx, dy]: Shift, [x, y, a, b, c, d, g, h]: readonly number[]): Homography {
  return compose(translation(x + dx, y + dy), [a, b, 0, c, d, 0, g, h, 1], translation(-x, -y));
}

export function parseShiftTable(bytes: Uint8Array, fileName: string): ShiftRow[] {
  const refuse: Refuse = (cause) => {
    throw new InputError(`Cannot read the shifts in ${fileName}: ${cause}.`);
  };
  const text = decodeText(bytes);
  if (text.startsWith('PK\x03\x04') || text.includes('\0')) refuse('it is not a text file; save it as CSV');
  const { data, columns, width, headings } = findTable(readRows(text), refuse);
  if (data.length === 0) refuse('it has no rows of numbers');
  const firstWith = (mark: string): Row | undefined =>
    data.find(({ cells }) => columns.some((at) => cells[at]?.includes(mark) && isNumber(cells[at])));
  const [point, comma] = [firstWith('.'), firstWith(',')];
  if (point && comma) {
    refuse(
      `line ${point.line} has a decimal point and line ${comma.line} a decimal comma, so one of them may mark thousands`,
    );
  }
  return data.map((row) => {
    const { line, cells } = row;
    // A decimal comma that splits a cell pushes a number out of its column. A mere remark at the end does not.
    if (widthOf(row) > width && cells.some((cell, at) => at > Math.max(...columns) && isNumber(cell))) {
      refuse(
        `line ${line} has ${widthOf(row)} cells and not ${width}; use semicolons between numbers that have decimal commas`,
      );
    }
    const numberIn = (column: number, name: string): number => {
      const cell = cells[column];
      if (!cell) refuse(`line ${line} has no ${name}`);
      const value = isNumber(cell) ? Number(cell.replace(',', '.').replace('−', '-')) : Number.NaN;
      if (!(Math.abs(value) <= MAX_SHIFT))
        refuse(`the ${name} on line ${line}, ${quoted(cell)}, is not a number of pixels`);
      return value;
    };
    const labels = cells
      .filter((cell, column) => cell && (headings ? headings[column] === 'frame' : !columns.includes(column)))
      .map((label) => label.replace(/^'(?=\s*[=+\-@])/, ''));
    if (headings && columns.every((column) => !cells[column]))
      return { shift: Object.assign([0, 0] as const, { whole: null }), labels };
    const shift = [numberIn(columns[0], 'dx'), numberIn(columns[1], 'dy')] as const;
    if (!headings || MOTION_HEADINGS.every((name) => !cells[headings.indexOf(name)])) return { shift, labels };
    const rest = MOTION_HEADINGS.map((name) => numberIn(headings.indexOf(name), name));
    const [, , a, b, c, d] = rest;
    if (a * d - b * c === 0) refuse(`the motion on line ${line} has no inverse`);
    return { shift: Object.assign(shift, { whole: wholeMotionOf(shift, rest) }), labels };
  });
}

export function formatShifts(rows: readonly Shift[]): string {
  return csvText([['dx', 'dy'], ...rows]);
}

/** A row for each frame. That of a frame which is not used is empty, since nothing is known of its motion. */
export function formatMotions(frames: readonly NamedMotion[], reference: string): string {
  const rows = frames.map(({ name, motion }) => {
    if (!motion) return [name, ...HEADINGS.slice(1).map(() => null)];
    const [x, y] = motion.anchor;
    const [u, v] = mapPoint(motion.whole, x, y);
    const [a, b, , c, d, , g, h] = compose(translation(-u, -v), motion.whole, translation(x, y));
    return [name, u - x, v - y, reference, x, y, a, b, c, d, g, h];
  });
  return csvText([HEADINGS, ...rows]);
}
