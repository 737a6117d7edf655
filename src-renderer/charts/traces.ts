import type { ChainRow } from '../../src-core/infer/gibbs-run.ts';

const MOST_POINTS = 600;

export type Axis = 'sweep' | 'seconds';

/** One line for each chain of the grey or luminance channel, thinned to what a chart can show. */
export function traces(
  rows: readonly ChainRow[],
  value: 'gammaN' | 'gammaX',
  axis: Axis,
): { x: number; y: number }[][] {
  const chains = new Map<number, ChainRow[]>();
  for (const row of rows) {
    if (row.channel !== 0) continue;
    if (!chains.has(row.chain)) chains.set(row.chain, []);
    chains.get(row.chain)?.push(row);
  }
  return [...chains.values()].map((chain) => {
    const stride = Math.ceil(chain.length / MOST_POINTS);
    const kept = chain.filter((_, index) => index % stride === 0 || index === chain.length - 1);
    return kept.map((row) => ({ x: row[axis], y: row[value] }));
  });
}

/** Where burn-in ends on an axis. Zero if there is none. */
export function burnInEnd(rows: readonly ChainRow[], burnIn: number, axis: Axis): number {
  return rows.reduce((end, row) => (row.sweep <= burnIn ? Math.max(end, row[axis]) : end), 0);
}

/** The mean over the sweeps that are kept, or over all while there are none. */
export function keptMean(rows: readonly ChainRow[], burnIn: number, value: keyof ChainRow): number | null {
  const luminance = rows.filter(({ channel }) => channel === 0);
  const kept = luminance.filter(({ sweep }) => sweep > burnIn);
  const counted = kept.length > 0 ? kept : luminance;
  return counted.length > 0 ? counted.reduce((sum, row) => sum + row[value], 0) / counted.length : null;
}
