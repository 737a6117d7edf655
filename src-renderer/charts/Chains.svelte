<script lang="ts">
import ChevronDown from '@lucide/svelte/icons/chevron-down';
import ChevronUp from '@lucide/svelte/icons/chevron-up';
import History from '@lucide/svelte/icons/history';
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { DEFAULTS, namesIn } from '../controls/fields.ts';
import { counted, percent, significant } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';
import Segments from '../widgets/Segments.svelte';
import LineChart, { type Series } from './LineChart.svelte';
import { type Axis, burnInEnd, keptMean, traces } from './traces.ts';

const SAMPLES_TO_DIAGNOSE = 30;
const AXES: { value: Axis; label: string }[] = [
  { value: 'sweep', label: 'Sweep' },
  { value: 'seconds', label: 'Time' },
];
const PRECISIONS = [
  {
    key: 'gammaN',
    symbol: 'n',
    name: 'Noise precision',
    tip: 'One over the variance of the noise. It should wander about one level.',
  },
  {
    key: 'gammaX',
    symbol: 'x',
    name: 'Image precision',
    tip: 'How smooth the scene is taken to be. It should wander about one level.',
  },
] as const;

let { run }: { run: RunSummary } = $props();
let axis = $state<Axis>('sweep');
let chosen = $state<boolean | null>(null);
let withEarlier = $state(false);

// A few sweeps show nothing, except to someone who is studying the sampler.
const open = $derived(chosen ?? namesIn('Sampler').some((name) => session.state.settings[name] !== DEFAULTS[name]));
const rows = $derived(session.state.chains[run.id] ?? []);
const sweeps = $derived(rows.filter(({ channel }) => channel === 0).length);
const rough = $derived((run.report?.sampler.samples ?? 0) < SAMPLES_TO_DIAGNOSE);
const acceptance = $derived(keptMean(rows, run.burnIn, 'accepted'));

function seriesOf(key: 'gammaN' | 'gammaX'): Series[] {
  const { earlier, chains } = session.state;
  const others = withEarlier ? earlier.flatMap(({ id }) => traces(chains[id] ?? [], key, axis)) : [];
  return [
    ...traces(rows, key, axis).map((points): Series => ({ points, style: 'main' })),
    ...others.map((points): Series => ({ points, style: 'faint' })),
  ];
}
</script>

<div class="row heading small">
  <h2>Chains</h2>
  <p class="row grow quiet">
    {#if open && acceptance !== null}
      <span data-tip="The share of proposed images that the sampler accepted.">Accepted <b>{percent(acceptance)}</b></span>
      <span data-tip="Conjugate directions in each draw, on average.">
        N<sub>D</sub> <b>{significant(keptMean(rows, run.burnIn, 'directions'), 2)}</b>
      </span>
    {/if}
  </p>
  {#if open}
    {#if session.state.earlier.length > 0}
      <IconButton icon={History} label="Show earlier runs" aria-pressed={withEarlier} onclick={() => (withEarlier = !withEarlier)} />
    {/if}
    <Segments label="Chart axis" options={AXES} value={axis} onchange={(value) => (axis = value)} />
  {/if}
  <IconButton
    icon={open ? ChevronDown : ChevronUp}
    label={open ? 'Hide the charts' : 'Show the charts'}
    onclick={() => (chosen = !open)}
  />
</div>

{#if open}
  <div class="charts small">
    {#each PRECISIONS as { key, symbol, name, tip }}
      {@const summary = run.status === 'finished' ? run.report?.[key] : undefined}
      <figure>
        <figcaption class="row quiet">
          <span class="grow clipped" data-tip={tip}>{name} γ<sub>{symbol}</sub></span>
          {#if summary?.effectiveSamples}
            <span data-tip="Effective sample size: how many independent draws the chains are worth.">
              ESS <b class:rough>{rough ? '~' : ''}{Math.round(summary.effectiveSamples)}</b>
            </span>
          {/if}
          {#if summary?.rHat}
            <span data-tip="Near 1 when the chains agree.{rough ? ' With so few samples it says little.' : ''}">
              R-hat <b class:rough>{rough ? `~${summary.rHat.toFixed(1)}` : summary.rHat.toFixed(2)}</b>
            </span>
          {:else if summary && sweeps > 0}
            <span data-tip="It needs at least 8 sweeps in each chain, of a precision that varies.">No R-hat</span>
          {/if}
        </figcaption>
        {#if sweeps > 0}
          <LineChart
            label="{name} over {counted(sweeps, 'sweep')}"
            series={seriesOf(key)}
            shadedUntil={burnInEnd(rows, run.burnIn, axis)}
            wholeSteps={axis === 'sweep'}
          />
        {:else}
          <p class="quiet empty">{session.busy ? 'Waiting for the first sweep' : 'No sweeps were made'}</p>
        {/if}
      </figure>
    {/each}
  </div>
{/if}

<style>
.heading {
  gap: 4px;
  height: 36px;
  padding: 0 6px 0 12px;
}
.heading p {
  gap: 14px;
  margin-left: 10px;
  overflow: hidden;
  white-space: nowrap;
}
b {
  color: var(--text);
  font-weight: 500;
}
.rough {
  color: inherit;
  font-weight: inherit;
}
sub {
  line-height: 0;
}
.charts {
  display: grid;
  grid-template-columns: repeat(2, minmax(0, 1fr));
  gap: 20px;
  height: var(--chart-height);
  padding: 0 12px 6px;
}
figure {
  display: flex;
  flex-direction: column;
  gap: 2px;
}
figcaption {
  white-space: nowrap;
}
.empty {
  flex: 1;
  display: grid;
  place-content: center;
  margin: 4px 0 6px;
  border-radius: 7px;
  background: var(--sunken);
}
</style>
