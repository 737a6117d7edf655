<script lang="ts">
import type { Layer } from '../viewer/layers.ts';
import SceneCanvas from '../viewer/SceneCanvas.svelte';

let { layer, label, dimmed }: { layer: Layer; label: string; dimmed: boolean } = $props();
const [WIDTH, HEIGHT] = [188, 112];

const shot = $derived.by(() => {
  const { x, y, width, height } = layer.area;
  const centre = { x: x + width / 2, y: y + height / 2 };
  const lens = { width: WIDTH, height: HEIGHT, zoom: Math.min(WIDTH / width, HEIGHT / height), centre };
  return { scene: { before: null, after: [layer] }, lens, split: 0, film: false };
});
</script>

<div class:dimmed style:width="{WIDTH}px" style:height="{HEIGHT}px"><SceneCanvas {shot} {label} /></div>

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
