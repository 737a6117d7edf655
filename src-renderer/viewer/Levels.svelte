<!-- Black point, white point and gamma. They change what is shown, never what is exported. -->
<script lang="ts">
import type { Tone } from '../../src-main/protocol/requests.ts';
import type { Range, StackSummary } from '../../src-main/protocol/state.ts';
import NumberInput from '../widgets/NumberInput.svelte';
import { view } from './view.svelte.ts';

let { levels }: { levels: StackSummary['levels'] } = $props();

/** The sliders reach a little past the values in use: over a 16-bit range they would be too coarse for dim frames. */
const reach = $derived.by((): Range => {
  const [low, high] = levels.occupied;
  return [Math.max(levels.full[0], low - (high - low)), Math.min(levels.full[1], high + 2 * (high - low))];
});

function change(name: keyof Tone, value: number): void {
  const tone = { ...view.tone, [name]: name === 'gamma' ? Math.min(10, Math.max(0.1, value)) : value };
  if (tone.low !== tone.high) view.chosenTone = tone;
}

function stretch([low, high]: Range): void {
  view.chosenTone = { low, high, gamma: 1 };
}
</script>

{#snippet slider(name: keyof Tone, label: string, [min, max]: Range)}
  <span class="quiet">{label}</span>
  <input
    type="range"
    aria-label={label}
    {min}
    {max}
    step={(max - min) / 250}
    value={view.tone[name]}
    oninput={(event) => change(name, event.currentTarget.valueAsNumber)}
  />
  <NumberInput
    aria-label="{label} value"
    shown={String(Number(view.tone[name].toPrecision(name === 'gamma' ? 3 : 5)))}
    onchange={(value) => change(name, value)}
  />
{/snippet}

<div class="levels">
  {@render slider('low', 'Black', reach)}
  {@render slider('high', 'White', reach)}
  {@render slider('gamma', 'Gamma', [0.25, 4])}
  <div class="row">
    <span class="quiet small grow">For viewing only</span>
    <button type="button" onclick={() => stretch(levels.occupied)}>Stretch</button>
    <button type="button" onclick={() => stretch(levels.full)}>Full range</button>
  </div>
</div>

<style>
.levels {
  display: grid;
  grid-template-columns: auto 160px auto;
  align-items: center;
  gap: 8px 10px;
  padding: 8px;
}
.row {
  grid-column: 1 / -1;
  margin-top: 4px;
}
</style>
