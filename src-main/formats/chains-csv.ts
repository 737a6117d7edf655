import type { ChainRow } from '../../src-core/reconstruction/result.ts';
import { csvText } from './csv.ts';

const HEADINGS = ['chain', 'channel', 'sweep', 'seconds', 'gamma_n', 'gamma_x', 'directions', 'accepted'];

export function formatChains(rows: readonly ChainRow[]): string {
  const cells = rows.map(({ chain, channel, sweep, seconds, gammaN, gammaX, directions, accepted }) => [
    ...[chain, channel, sweep, Number(seconds.toFixed(6))],
    ...[gammaN, gammaX, directions, accepted],
  ]);
  return csvText([HEADINGS, ...cells]);
}
