<!-- How values are shown, on the screen and in a picture to share. Files of data are never changed by it. -->
<script lang="ts">
import type { ValueSpread } from '../../src-core/image/automatic-look.ts';
import { clamp } from '../../src-core/numeric/statistics.ts';
import type { Tone } from '../../src-main/protocol/requests.ts';
import type { StackSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { player } from '../clip/player.svelte.ts';
import { session } from '../session/session.svelte.ts';
import Slider from '../widgets/Slider.svelte';
import type { SliderScale } from '../widgets/slider-scale.ts';
import Histogram from './Histogram.svelte';
import { latestOnly } from './latest-only.ts';
import { view } from './view.svelte.ts';

/** Room past the picture's own values, as a share of their range, to show it with less contrast. */
const SPARE_RANGE = 0.5;
const GAINS = { least: 0.5, most: 2 };

let { stack }: { stack: StackSummary } = $props();
const tone = $derived(view.tone);
const balance = $derived(tone.balance ?? [1, 1, 1]);
/** The midtone, as stops by which the shadows are lifted. */
const lift = $derived(Math.log2(1 / (tone.midtone ?? 0.5) - 1));

const runOnShow = $derived([session.state.run?.id, session.state.run?.hasMean, session.state.run?.status].join());

let values = $state.raw<ValueSpread | null>(null);
const ask = latestOnly<void, ValueSpread>(
  () => api.valueSpread(),
  (answer) => {
    values = answer ?? values;
  },
);

$effect(() => {
  void [stack, runOnShow];
  ask();
});

/** Steps are a small part of the noise near a sky's level, and still reach its brightest star. */
const levels = $derived.by((): SliderScale => {
  const [low, high] = stack.levels.initial;
  if (!values) return { least: low, most: high };
  const { least, most, typical } = values;
  return {
    least: least - SPARE_RANGE * (typical - least),
    most: most + SPARE_RANGE * (most - least || 1),
    focus: values,
  };
});

function change(changes: Partial<Tone>): void {
  const changed = { ...tone, ...changes };
  if (changed.low !== changed.high) view.chooseTone(changed);
}

function changeGain(colour: number, gain: number): void {
  change({ balance: balance.with(colour, clamp(gain, 0.1, 10)) });
}

async function stretch(): Promise<void> {
  view.chooseTone({ ...(await api.stretch()), saturation: tone.saturation });
}

async function makeGrey(): Promise<void> {
  change({ balance: await api.greyBalance() });
}
</script>

<div class="levels">
  <Histogram />
  <Slider label="Black" value={tone.low} scale={levels} onchange={(low) => change({ low })} />
  <Slider label="White" value={tone.high} scale={levels} onchange={(high) => change({ high })} />
  <Slider label="Stretch" value={lift} scale={{ least: 0, most: 15 }} onchange={(stops) => change({ midtone: 1 / (1 + 2 ** clamp(stops, -5, 19)) })} />
  <Slider label="Gamma" value={tone.gamma} scale={{ least: 0.25, most: 4 }} onchange={(gamma) => change({ gamma: clamp(gamma, 0.1, 10) })} />
  {#if player.clip || session.state.run?.hasMean || stack.mappedLook}
    <Slider
      label="Tone map"
      tip="Brings the result's highlights above White into view, and lifts its deep shadows, keeping their detail"
      value={tone.toneMap ?? 0}
      scale={{ least: 0, most: 1 }}
      onchange={(amount) => change({ toneMap: clamp(amount, 0, 1) })}
    />
  {/if}
  {#if stack.colour}
    <Slider label="Red" value={balance[0]} scale={GAINS} onchange={(gain) => changeGain(0, gain)} />
    <Slider label="Blue" value={balance[2]} scale={GAINS} onchange={(gain) => changeGain(2, gain)} />
    <Slider label="Saturation" value={tone.saturation ?? 1} scale={{ least: 0, most: 3 }} onchange={(amount) => change({ saturation: clamp(amount, 0, 3) })} />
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
    <button type="button" class="plain" onclick={() => view.chooseTone(null)}>Reset</button>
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
.levels :global(input[type="text"]) {
  width: 78px;
}
.row {
  grid-column: 1 / -1;
  gap: 4px;
  margin-top: 4px;
}
</style>
