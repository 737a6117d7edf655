<!-- How well the odd and the even frames agree on ever finer waves. -->
<script lang="ts">
import type { RingCorrelation } from '../../src-core/estimate/resolution/resolution.ts';
import LineChart, { type Series } from './LineChart.svelte';

const LIMITS: Readonly<Record<RingCorrelation['limitedBy'], string>> = {
  correlation: 'The shaded waves are resolved.',
  sampling: 'Only the shaded waves are resolved: past them, the frames move too little to tell detail from aliasing.',
  scale: 'All are resolved, so a larger scale may show more.',
};

let { curve, period }: { curve: RingCorrelation; period: number } = $props();

const series: Series[] = $derived([
  { points: curve.frequencies.map((x, ring) => ({ x, y: curve.correlations[ring] })), style: 'main' },
  { points: curve.frequencies.map((x) => ({ x, y: curve.threshold })), style: 'faint' },
]);
</script>

<figure>
  <div>
    <LineChart label="Fourier ring correlation, resolved to a period of {period.toFixed(2)} frame pixels" {series} shadedUntil={1 / period} tight />
  </div>
  <figcaption class="small quiet" data-tip="Their Fourier ring correlation. The resolution is where it falls under the level line, at 1/7.">
    How the odd and even frames agree, by cycles per frame pixel. {LIMITS[curve.limitedBy]}
  </figcaption>
</figure>

<style>
figure {
  display: grid;
  gap: 2px;
}
div {
  display: flex;
  height: 96px;
}
</style>
