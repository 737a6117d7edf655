<!-- Where the frames fall within one pixel, and whether that supports the chosen scale. -->
<script lang="ts">
import type { AlignmentSummary } from '../../src-main/protocol/state.ts';
import { coverageVerdict, placesWithinPixel } from './coverage.ts';

const SIDE = 72;

let { alignment, scale }: { alignment: AlignmentSummary; scale: number } = $props();

const dots = $derived(
  placesWithinPixel(alignment, scale).map(([x, y]) => `M${(x * SIDE).toFixed(1)} ${(y * SIDE).toFixed(1)}h0`),
);
const grid = $derived(
  Array.from({ length: scale - 1 }, (_, line) => ((line + 1) * SIDE) / scale).map(
    (at) => `M${at} 0V${SIDE}M0 ${at}H${SIDE}`,
  ),
);
</script>

<section aria-label="Sub-pixel coverage">
  <h2>Sub-pixel coverage</h2>
  <div class="body small">
    <svg
      width={SIDE}
      height={SIDE}
      role="img"
      aria-label="Where each of {dots.length} frames falls within one pixel"
      data-tip="One frame pixel, cut into the result's pixels. Each dot is a frame. The more evenly they spread, the more detail there is to find."
    >
      <rect width={SIDE} height={SIDE} rx="3" />
      <path class="grid" d={grid.join('')} />
      <path class="dots" d={dots.join('')} stroke-width={dots.length > 100 ? 2 : 5} />
    </svg>
    <p class="quiet">{coverageVerdict(alignment, scale)}</p>
  </div>
  {#each alignment.advice as advice}<p class="small advice">{advice}</p>{/each}
</section>

<style>
section {
  padding: 10px 14px 12px;
  border-top: 1px solid var(--line);
}
.body {
  display: flex;
  gap: 12px;
  margin-top: 8px;
}
svg {
  margin-top: 2px;
  overflow: visible;
}
rect {
  fill: var(--sunken);
  stroke: var(--outline);
}
.grid {
  stroke: var(--outline);
}
.dots {
  stroke: var(--accent);
  stroke-linecap: round;
}
.advice {
  margin-top: 8px;
  color: var(--warning);
}
</style>
