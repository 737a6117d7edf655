<!-- The picture, and all that lies over it. -->
<script lang="ts">
import { on } from 'svelte/events';
import ClipCaptions from '../clip/ClipCaptions.svelte';
import { play } from '../clip/playback.ts';
import { player } from '../clip/player.svelte.ts';
import { session } from '../session/session.svelte.ts';
import Captions from './Captions.svelte';
import { camera } from './camera.svelte.ts';
import type { Gestures } from './gestures.svelte.ts';
import { currentScene } from './layers.ts';
import Marks from './Marks.svelte';
import ScaleBar from './ScaleBar.svelte';
import SceneCanvas from './SceneCanvas.svelte';
import SplitHandle from './SplitHandle.svelte';
import { view } from './view.svelte.ts';

const FILM_INTERVAL_MS = 140;

let { gestures }: { gestures: Gestures } = $props();
let canvas: SceneCanvas;

const pixelSize = $derived(session.state.pixelSize);
const scene = $derived(currentScene());
const film = $derived(view.blinking || (view.mode === 'draws' && view.draws !== null));
const shot = $derived({
  scene,
  lens: { width: camera.width, height: camera.height, zoom: camera.zoom, centre: camera.centre },
  split: view.split,
  film: film || player.clip !== null,
});

function advance(): void {
  const { stack, alignment } = session.state;
  if (!canvas.caughtUp()) return;
  if (view.blinking && stack) {
    const used = stack.frames.filter((_, index) => alignment?.frames[index].used ?? true);
    const shown = stack.frames[view.frame].number;
    view.selected = (used.find(({ number }) => number > shown) ?? used[0]).number;
  } else if (view.draws) view.draw = (view.draw + 1) % view.draws.count;
}

$effect(() => {
  if (!film) return undefined;
  const timer = setInterval(advance, FILM_INTERVAL_MS);
  return () => clearInterval(timer);
});

$effect(() => (player.playing ? play(() => canvas.caughtUp()) : undefined));
</script>

<div class="stage" bind:clientWidth={camera.width} bind:clientHeight={camera.height}>
  <!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions -->
  <div
    id="picture"
    class="surface {view.tool}"
    role="application"
    aria-label="Picture"
    aria-describedby="picture-keys"
    tabindex="0"
    onpointerdown={gestures.down}
    onpointermove={gestures.move}
    onpointerup={gestures.up}
    onpointercancel={gestures.up}
    onpointerleave={gestures.leave}
    ondblclick={gestures.doubleClick}
    onkeydown={gestures.key}
    {@attach (surface) => on(surface, 'wheel', gestures.wheel, { passive: false })}
  >
    <SceneCanvas bind:this={canvas} {shot} label={player.clip || session.state.run?.hasMean ? `The ${view.mode}` : 'One frame'} />
  </div>
  <p id="picture-keys" hidden>Arrow keys pan, or move a tool's rectangle or line, and with Shift its far end. Plus and minus zoom, 0 fits, and 1 shows actual size.</p>
  {#if !player.clip}<Marks dragged={gestures.region} />{/if}
  {#if scene.before}<SplitHandle />{/if}
  {#if pixelSize}<ScaleBar micrometres={pixelSize[0]} />{/if}
  {#if player.clip}<ClipCaptions clip={player.clip} />{:else}<Captions />{/if}
</div>

<style>
.stage {
  position: relative;
  flex: 1;
  min-height: 0;
  overflow: hidden;
  background: var(--surround);
}
.surface {
  position: absolute;
  inset: 0;
  outline-offset: -2px;
  cursor: crosshair;
  touch-action: none;
}
.pan {
  cursor: grab;
}
.pan:active {
  cursor: grabbing;
}
</style>
