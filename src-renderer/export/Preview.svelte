<script lang="ts">
import type { Layer } from '../viewer/layers.ts';
import SceneCanvas from '../viewer/SceneCanvas.svelte';

const SIDE = 168;

let { layer, label, dimmed }: { layer: Layer; label: string; dimmed: boolean } = $props();

const shot = $derived.by(() => {
  const { x, y, width, height } = layer.area;
  const centre = { x: x + width / 2, y: y + height / 2 };
  const lens = { width: SIDE, height: SIDE, zoom: SIDE / Math.max(width, height), centre };
  return { scene: { before: null, after: [layer] }, lens, split: 0, film: false };
});
</script>

<div class:dimmed style:width="{SIDE}px" style:height="{SIDE}px"><SceneCanvas {shot} {label} /></div>

<style>
div {
  position: relative;
  overflow: hidden;
  border-radius: 8px;
  background: var(--surround);
}
.dimmed {
  opacity: 0.3;
}
</style>
