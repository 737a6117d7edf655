export type Cell = string | number | boolean | null | undefined;

function formatCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet runs text that starts with one of these as a formula, even in quotes.
  const text = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row, without its line end. Text stays text in a spreadsheet, so pass numbers as numbers. */
export function csvLine(cells: readonly Cell[]): string {
  return cells.map(formatCell).join(',');
}

export function csvText(rows: readonly (readonly Cell[])[]): string {
  return rows.map((row) => `${csvLine(row)}\n`).join('');
}

/** Text as spreadsheets save it: UTF-8 or UTF-16, with or without a byte-order mark, or a Windows code page. */
export function decodeText(bytes: Uint8Array): string {
  const start = bytes.subarray(0, 512);
  const zeros = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const mark = (bytes[0] << 8) | bytes[1];
  if (mark === 0xfffe || (mark !== 0xfeff && zeros(1) > start.length / 4))
    return new TextDecoder('utf-16le').decode(bytes);
  if (mark === 0xfeff || zeros(0) > start.length / 4) return new TextDecoder('utf-16be').decode(bytes);
  const text = new TextDecoder().decode(bytes);
  return text.includes('\ufffd') ? new TextDecoder('windows-1252').decode(bytes) : text;
}

/** The trimmed cells of one line. A space as the separator stands for any run of spaces. */
export function splitCells(line: string, separator: string): string[] {
  const cells = [''];
  let isQuoted = false;
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (character === '"' && isQuoted && line[at + 1] === '"') cells[cells.length - 1] += line[at++];
    else if (character === '"') isQuoted = !isQuoted;
    else if (character === separator && !isQuoted) cells.push('');
    else cells[cells.length - 1] += character;
  }
  const trimmed = cells.map((cell) => cell.trim());
  return separator === ' ' ? trimmed.filter(Boolean) : trimmed;
}
