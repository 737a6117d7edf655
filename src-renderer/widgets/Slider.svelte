<!-- Three cells of a grid: a label, a slider, and its value to type over. -->
<script lang="ts">
import NumberInput from './NumberInput.svelte';
import { digitsFor, positionOf, type SliderScale, valueAt } from './slider-scale.ts';

interface Props {
  label: string;
  value: number;
  scale: SliderScale;
  tip?: string;
  onchange(value: number): void;
}

const STEPS = 300;

let { label, value, scale, tip, onchange }: Props = $props();

// The ends move out to hold any value, and never back in, which would pull the track from under the pointer.
let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
const ends = $derived.by(() => {
  [least, most] = [Math.min(least, value), Math.max(most, value)];
  return [Math.min(least, scale.least), Math.max(most, scale.most)].map((end) => positionOf(end, scale));
});
const step = $derived((ends[1] - ends[0]) / STEPS);
const position = $derived(positionOf(value, scale));
const shown = $derived(String(Number(value.toPrecision(digitsFor(value, valueAt(position + step, scale) - value)))));
</script>

<span class="quiet" data-tip={tip}>{label}</span>
<input
  type="range"
  aria-label={label}
  aria-valuetext={shown}
  min="0"
  max={STEPS}
  value={Math.round((position - ends[0]) / step)}
  oninput={(event) => onchange(valueAt(ends[0] + step * event.currentTarget.valueAsNumber, scale))}
/>
<NumberInput aria-label="{label} value" {shown} {onchange} />

<style>
input {
  min-width: 0;
}
</style>
