import type { ChainRow } from '../../src-core/infer/gibbs-run.ts';
import { type Cell, csvText } from './csv.ts';

export const CHAIN_HEADINGS = ['chain', 'channel', 'sweep', 'seconds', 'gamma_n', 'gamma_x', 'directions', 'accepted'];

export function chainCells({ chain, channel, sweep, seconds, gammaN, gammaX, directions, accepted }: ChainRow): Cell[] {
  return [chain, channel, sweep, Number(seconds.toFixed(6)), gammaN, gammaX, directions, accepted];
}

export function formatChains(rows: readonly ChainRow[]): string {
  return csvText([CHAIN_HEADINGS, ...rows.map(chainCells)]);
}
