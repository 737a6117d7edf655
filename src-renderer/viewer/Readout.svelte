<!-- The place and the value under the pointer. -->
<script lang="ts">
import type { Point } from '../../src-main/protocol/requests.ts';
import { physicalLength } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import { camera } from './camera.svelte.ts';
import { latestOnly } from './latest-only.ts';
import { currentScene } from './layers.ts';
import { type Reading, readLayers } from './reading.ts';
import { view } from './view.svelte.ts';

let { pointer }: { pointer: Point | null } = $props();
let reading = $state.raw<Reading | null>(null);

const point = $derived(pointer && camera.toScene(pointer));
const size = $derived(session.state.pixelSize);
const ask = latestOnly(readLayers, (answer) => {
  reading = answer;
});

$effect(() => {
  const { before, after } = currentScene();
  const isBefore = before && pointer && pointer.x < view.split * camera.width;
  ask({ layers: point ? (isBefore ? before : after) : [], point: point ?? { x: 0, y: 0 } });
});
</script>

<p class="row small grow" data-testid="readout">
  {#if reading && point}
    <span class="quiet">{reading.of} {reading.x}, {reading.y}</span>
    {#if size}<span class="quiet">{physicalLength(point.x * size[0])}, {physicalLength(point.y * size[1])}</span>{/if}
    {#each reading.values as value, channel}
      <span>{#if reading.values.length > 1}<span class="quiet">{'RGB'[channel]}</span>{/if} {value}</span>
    {/each}
  {/if}
</p>

<style>
p {
  gap: 10px;
  overflow: hidden;
  white-space: nowrap;
}
</style>
