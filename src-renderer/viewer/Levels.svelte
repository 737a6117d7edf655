<!-- How values are shown, on the screen and in a picture to share. Files of data are never changed by it. -->
<script lang="ts">
import { clamp } from '../../src-core/numeric/statistics.ts';
import type { Tone } from '../../src-main/protocol/requests.ts';
import type { Range, StackSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { session } from '../session/session.svelte.ts';
import NumberInput from '../widgets/NumberInput.svelte';
import Histogram from './Histogram.svelte';
import { view } from './view.svelte.ts';

let { stack }: { stack: StackSummary } = $props();
const tone = $derived(view.tone);
const balance = $derived(tone.balance ?? [1, 1, 1]);
/** The midtone, as stops by which the shadows are lifted. */
const lift = $derived(Math.log2(1 / (tone.midtone ?? 0.5) - 1));

/** The sliders reach a little past the values in use: over a 16-bit range they would be too coarse for dim frames. */
const reach = $derived.by((): Range => {
  const {
    occupied: [low, high],
    full,
  } = stack.levels;
  return [Math.max(full[0], low - (high - low)), Math.min(full[1], high + 2 * (high - low))];
});

function change(changes: Partial<Tone>): void {
  const changed = { ...tone, ...changes };
  if (changed.low !== changed.high) view.chosenTone = changed;
}

function changeGain(colour: number, gain: number): void {
  change({ balance: balance.with(colour, clamp(gain, 0.1, 10)) });
}

async function stretch(): Promise<void> {
  view.chosenTone = { ...(await api.stretch()), saturation: tone.saturation };
}

async function makeGrey(): Promise<void> {
  change({ balance: await api.greyBalance() });
}
</script>

{#snippet slider(label: string, value: number, [min, max]: Range, set: (value: number) => void)}
  <span class="quiet">{label}</span>
  <input type="range" aria-label={label} {min} {max} step={(max - min) / 300} {value} oninput={(event) => set(event.currentTarget.valueAsNumber)} />
  <NumberInput aria-label="{label} value" shown={String(Number(value.toPrecision(Math.abs(value) < 100 ? 3 : 5)))} onchange={set} />
{/snippet}

<div class="levels">
  <Histogram />
  {@render slider('Black', tone.low, reach, (low) => change({ low }))}
  {@render slider('White', tone.high, reach, (high) => change({ high }))}
  {@render slider('Stretch', lift, [0, 15], (stops) => change({ midtone: 1 / (1 + 2 ** clamp(stops, -5, 19)) }))}
  {@render slider('Gamma', tone.gamma, [0.25, 4], (gamma) => change({ gamma: clamp(gamma, 0.1, 10) }))}
  {#if stack.colour}
    {@render slider('Red', balance[0], [0.5, 2], (gain) => changeGain(0, gain))}
    {@render slider('Blue', balance[2], [0.5, 2], (gain) => changeGain(2, gain))}
    {@render slider('Saturation', tone.saturation ?? 1, [0, 3], (amount) => change({ saturation: clamp(amount, 0, 3) }))}
  {/if}
  <div class="row">
    <button type="button" data-tip="Show what is faint, such as a nebula" onclick={() => session.attempt(stretch())}>Auto stretch</button>
    {#if stack.colour}
      <button type="button" data-tip="Make the typical colour grey" onclick={() => session.attempt(makeGrey())}>White balance</button>
    {/if}
    <span class="grow"></span>
    <button type="button" class="plain" onclick={() => change({ low: stack.levels.full[0], high: stack.levels.full[1], gamma: 1, midtone: 0.5 })}>
      Full range
    </button>
    <button type="button" class="plain" onclick={() => (view.chosenTone = null)}>Reset</button>
  </div>
</div>

<style>
.levels {
  display: grid;
  grid-template-columns: auto minmax(160px, 1fr) auto;
  align-items: center;
  gap: 6px 10px;
  padding: 8px;
}
.row {
  grid-column: 1 / -1;
  gap: 4px;
  margin-top: 4px;
}
</style>
