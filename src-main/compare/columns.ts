import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings, type Settings } from '../../src-core/settings/settings.ts';

/** One sampler in a comparison. */
export interface Column {
  /** As the user writes it: NAME[:N_D[:WHEN[:LAW]]]. */
  readonly name: string;
  readonly settings: Pick<Settings, 'sampler' | 'directions' | 'perturbEvery' | 'perturbation'>;
}

/** The four columns of the paper's tables, then the two exact samplers that it does not have. */
export const DEFAULT_COLUMNS = 'rjpo,gsgs-truncated:150,gsgs-truncated:10,gsgs-truncated:2:once,gsgs,fourier';

const PARTS = {
  sampler: 'the name',
  directions: 'the number of directions',
  perturbEvery: 'the time to perturb',
  perturbation: 'the law of the perturbation',
};

function parseColumn(name: string): Column {
  const words = name.split(':');
  const keys = Object.keys(PARTS);
  if (words.length > keys.length) throw new InputError(`In --samplers, ${name} is not NAME[:N_D[:WHEN[:LAW]]].`);
  const given = Object.fromEntries(words.map((word, index) => [keys[index], /^\d+$/.test(word) ? Number(word) : word]));
  const label = (key: string): string => `In --samplers, ${PARTS[key as keyof typeof PARTS]}`;
  const { sampler, directions, perturbEvery, perturbation } = resolveSettings(given, label);
  return { name, settings: { sampler, directions, perturbEvery, perturbation } };
}

export function parseColumns(list: string): Column[] {
  return [...new Set(list.split(',').map((name) => name.trim()))].map(parseColumn);
}

/** What sets a column apart from its sampler's defaults, in words. */
export function describeColumn({ settings: { directions, perturbEvery, perturbation } }: Column): string[] {
  const when = typeof perturbEvery === 'number' ? `every ${perturbEvery} sweeps` : perturbEvery;
  return [
    directions !== 'auto' && `${directions} direction${directions === 1 ? '' : 's'}`,
    perturbEvery !== 1 && (perturbEvery === 'never' ? 'never perturbed' : `perturbed ${when}`),
    perturbation === 'white' && 'white noise',
  ].filter((part) => part !== false);
}
