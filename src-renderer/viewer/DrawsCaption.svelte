<!-- Fetches posterior draws of the middle of the view. -->
<script lang="ts">
import { onMount } from 'svelte';
import type { Rectangle } from '../../src-core/image/picture.ts';
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { session } from '../session/session.svelte.ts';
import { camera } from './camera.svelte.ts';
import { view } from './view.svelte.ts';

const COUNT = 6;
const MOST_SIDE = 512;

let { run }: { run: RunSummary } = $props();
let drawing = $state(false);
let gone = false;
const scale = $derived(run.job.settings.scale);
const partial = $derived(Math.max(run.area.width, run.area.height) * scale > MOST_SIDE);

/** In output pixels. */
function regionInView(): Rectangle {
  const span = (centre: number, length: number): number[] => {
    const size = Math.min(MOST_SIDE, length * scale);
    return [Math.min(length * scale - size, Math.max(0, Math.round(centre * scale - size / 2))), size];
  };
  const [x, width] = span(camera.centre.x - run.area.x, run.area.width);
  const [y, height] = span(camera.centre.y - run.area.y, run.area.height);
  return { x, y, width, height };
}

async function draw(): Promise<void> {
  const region = regionInView();
  const [x, y, width, height] = [region.x, region.y, region.width, region.height].map((length) => length / scale);
  const area = { x: run.area.x + x, y: run.area.y + y, width, height };
  drawing = true;
  const drawn = await session.attempt(api.draw({ region, count: COUNT }));
  drawing = false;
  if (!drawn || gone) return;
  view.draws = { ...drawn, area };
  // Flicker cannot be seen in a picture that is shrunk.
  if (camera.zoom < view.actualZoom) camera.zoomTo(view.actualZoom);
}

onMount(() => {
  void draw();
  return () => {
    gone = true;
    view.draws = null;
  };
});
</script>

<span class="chip" role="status">{drawing ? 'Drawing samples…' : 'What flickers is not known'}</span>
{#if partial}<button type="button" class="chip" disabled={drawing} onclick={draw}>Draw the middle of this view</button>{/if}

<style>
button {
  height: 26px;
  pointer-events: auto;
}
</style>
