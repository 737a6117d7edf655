<!-- The region, the preview, and what is being measured. -->
<script lang="ts">
import type { Rectangle } from '../../src-core/image/picture.ts';
import { parseRegion } from '../../src-core/settings/values.ts';
import { session } from '../session/session.svelte.ts';
import { camera } from './camera.svelte.ts';
import { view } from './view.svelte.ts';

let { dragged }: { dragged: Rectangle | null } = $props();

const boxes = $derived(
  [view.tool === 'measure' && (dragged ?? view.patch), view.mode === 'result' && session.state.trial?.area].flatMap(
    (box) => box || [],
  ),
);
const roi = $derived(session.state.settings.roi);
const measuring = $derived(view.tool === 'measure');
const region = $derived((measuring ? null : dragged) ?? (roi ? parseRegion(roi) : null));
// Once a region has its result, the shade round it is enough.
const outlined = $derived(
  dragged !== null || !session.state.run?.hasMean || session.state.run.job.settings.roi !== roi,
);
</script>

<svg aria-hidden="true">
  {#if region}
    {@const { x, y } = camera.toScreen(region)}
    {@const [width, height] = [region.width * camera.zoom, region.height * camera.zoom]}
    <path class="shade" d="M0 0H{camera.width}V{camera.height}H0ZM{x} {y}h{width}v{height}h{-width}Z" />
    {#if outlined}
      <rect class="edge" {x} {y} {width} {height} />
      <text x={x + 2} y={y - 7}>{region.width} × {region.height}</text>
    {/if}
  {/if}
  {#each boxes as box}
    <rect class="edge" {...camera.toScreen(box)} width={box.width * camera.zoom} height={box.height * camera.zoom} />
  {/each}
  {#if view.line}
    {@const [from, to] = [camera.toScreen(view.line.from), camera.toScreen(view.line.to)]}
    <line class="halo" x1={from.x} y1={from.y} x2={to.x} y2={to.y} />
    <line class="edge" x1={from.x} y1={from.y} x2={to.x} y2={to.y} />
    <circle cx={from.x} cy={from.y} r="4" />
  {/if}
</svg>

<style>
svg {
  position: absolute;
  width: 100%;
  height: 100%;
  pointer-events: none;
}
.shade {
  fill: color-mix(in srgb, var(--surround) 65%, transparent);
  fill-rule: evenodd;
}
.edge {
  fill: none;
  stroke: #6aabff;
  stroke-width: 2;
}
.halo {
  stroke: #000a;
  stroke-width: 4;
}
circle {
  fill: #6aabff;
  stroke: #000a;
}
text {
  fill: var(--text);
  font-size: 12px;
  font-weight: 600;
}
</style>
