import type { RunSummary } from './state.ts';

const MOST_RUNS = 11;
/** The means and deviations of runs before the newest may take 512 MB in all. */
const MOST_VALUES = 2 ** 26;

/** Those of the runs that stay when another starts, from the newest. */
export function runsThatStay(runs: readonly RunSummary[], channels: number): RunSummary[] {
  let values = 0;
  return runs
    .filter(({ hasMean }) => hasMean)
    .sort((one, other) => other.id - one.id)
    .slice(0, MOST_RUNS)
    .filter(({ area, job }) => {
      values += area.width * area.height * job.settings.scale ** 2 * channels;
      return values <= MOST_VALUES;
    });
}
