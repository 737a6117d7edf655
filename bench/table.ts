export type Cell = string | number | null | undefined;

/** Starts a Markdown table, and gives the function that prints each row as soon as it is measured. */
export function startTable(title: string, headings: readonly string[]): (...cells: Cell[]) => void {
  const widths = headings.map((heading, column) => Math.max(heading.length, column === 0 ? 20 : 6));
  const print = (...cells: Cell[]): void =>
    console.log(`| ${widths.map((width, column) => String(cells[column] ?? '').padEnd(width)).join(' | ')} |`);
  console.log(`\n## ${title}\n`);
  print(...headings);
  print(...widths.map((width) => '-'.repeat(width)));
  return print;
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
