import { join } from 'node:path';
import { writeTogether } from '../formats/atomic-file.ts';
import { CHAIN_HEADINGS, chainCells } from '../formats/chains-csv.ts';
import { csvText } from '../formats/csv.ts';
import { checkOutputFolder } from '../formats/output-folder.ts';
import type { Comparison } from './comparison.ts';
import { renderPage } from './page.ts';

export const COMPARISON_FILES = { page: 'compare.html', table: 'compare.csv', chains: 'compare-chains.csv' } as const;

export async function writeComparison(folder: string, comparison: Comparison, force: boolean): Promise<void> {
  const { outcomes } = comparison;
  const table = [Object.keys(outcomes[0].figures), ...outcomes.map(({ figures }) => Object.values(figures))];
  const chains = outcomes.flatMap(({ column, result }) =>
    result.chains.map((row) => [column.name, ...chainCells(row)]),
  );
  const page = await renderPage(comparison);
  await writeTogether(async (batch) => {
    batch.checkLast(() => checkOutputFolder(folder, { force, names: Object.values(COMPARISON_FILES) }));
    await batch.add(join(folder, COMPARISON_FILES.table), csvText(table));
    await batch.add(join(folder, COMPARISON_FILES.chains), csvText([['sampler', ...CHAIN_HEADINGS], ...chains]));
    await batch.add(join(folder, COMPARISON_FILES.page), page);
  });
}
