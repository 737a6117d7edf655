<script lang="ts">
import { api } from '../bridge/api.ts';
import { session } from '../session/session.svelte.ts';
import { toImageData } from '../viewer/tile-cache.ts';
import { view } from '../viewer/view.svelte.ts';

const SIZE = 64;
/** Rows that only scroll past ask for nothing. */
const SETTLE_MS = 60;

let { frame }: { frame: number } = $props();

function paint(canvas: HTMLCanvasElement): () => void {
  void session.state.stack;
  const request = { frame, tone: view.tone, size: SIZE };
  const timer = setTimeout(async () => {
    const bytes = await api.thumbnail(request).catch(() => null);
    if (bytes) canvas.getContext('2d')?.putImageData(toImageData(bytes, SIZE), 0, 0);
  }, SETTLE_MS);
  return () => clearTimeout(timer);
}
</script>

<canvas width={SIZE} height={SIZE} {@attach paint}></canvas>

<style>
canvas {
  display: block;
  width: 100%;
  height: 100%;
}
</style>
