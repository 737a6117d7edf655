<!-- How many pixels are shown at each brightness, from black to white. -->
<script lang="ts">
import { api } from '../bridge/api.ts';
import { session } from '../session/session.svelte.ts';
import { latestOnly } from './latest-only.ts';
import { view } from './view.svelte.ts';

const COLOURS = ['#e5484d', '#30a46c', '#3e7bfa'];

let counts = $state.raw<number[][]>([]);
const ask = latestOnly(api.histogram, (answer) => {
  counts = answer ?? [];
});

$effect(() => {
  void [session.state.run, session.state.stack];
  ask(view.tone);
});

// A square root keeps the few bright pixels in sight beside a sky's many.
const outlines = $derived.by(() => {
  const most = Math.max(1, ...counts.flat());
  return counts.map(
    (bins) =>
      `M0 1${bins.map((count, bin) => `V${1 - Math.sqrt(count / most)}H${(bin + 1) / bins.length}`).join('')}V1Z`,
  );
});
</script>

<svg viewBox="0 0 1 1" preserveAspectRatio="none" role="img" aria-label="Histogram">
  {#each outlines as d, channel}<path {d} fill={outlines.length > 1 ? COLOURS[channel] : 'currentColor'} />{/each}
</svg>

<style>
svg {
  grid-column: 1 / -1;
  width: 100%;
  height: 64px;
  border-radius: 6px;
  background: var(--sunken);
  fill-opacity: 0.5;
}
</style>
