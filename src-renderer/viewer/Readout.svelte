<!-- The place and the value under the pointer. -->
<script lang="ts">
import type { Point, Probe, ProbeRequest } from '../../src-main/protocol/requests.ts';
import { api } from '../bridge/api.ts';
import { player } from '../clip/player.svelte.ts';
import { physicalLength, significant, withDeviation } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import { camera } from './camera.svelte.ts';
import { latestOnly } from './latest-only.ts';
import { view } from './view.svelte.ts';

let { pointer }: { pointer: Point | null } = $props();
let probe = $state.raw<Probe | null>(null);

const point = $derived(pointer && camera.toScene(pointer));
const size = $derived(session.state.pixelSize);
const ask = latestOnly(
  (request: ProbeRequest) => (player.clip ? api.clipProbe : api.probe)(request),
  (answer) => {
    probe = answer;
  },
);

$effect(() => {
  if (point) ask({ point, frame: player.clip ? player.frame : view.frame });
});

const reading = $derived.by(() => {
  const run = player.clip ? { ...player.clip, area: player.clip.plan.area } : session.state.run;
  if (!point || !pointer || !probe) return null;
  const overFrame = view.blinking || (view.mode === 'result' && pointer.x < view.split * camera.width);
  if (run && probe.mean && !overFrame) {
    const [x, y] = [point.x - run.area.x, point.y - run.area.y].map((at) => Math.floor(at * run.job.settings.scale));
    return { of: '', x, y, values: probe.mean.map((value, channel) => withDeviation(value, probe?.std?.[channel])) };
  }
  const values = probe.frame?.map((value) => (Number.isInteger(value) ? String(value) : significant(value, 4)));
  return values ? { of: 'frame', x: Math.floor(point.x), y: Math.floor(point.y), values } : null;
});
</script>

<p class="row small grow" data-testid="readout">
  {#if reading}
    <span class="quiet">{reading.of} {reading.x}, {reading.y}</span>
    {#if size && point}<span class="quiet">{physicalLength(point.x * size[0])}, {physicalLength(point.y * size[1])}</span>{/if}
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
