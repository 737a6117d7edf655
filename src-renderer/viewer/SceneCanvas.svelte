<script lang="ts">
import { session } from '../session/session.svelte.ts';
import { Painter, type Shot } from './painter.ts';

let { shot, label }: { shot: Shot; label: string } = $props();
let painter = $state.raw<Painter>();

export function caughtUp(): boolean {
  return painter?.caughtUp ?? false;
}

function start(canvas: HTMLCanvasElement): () => void {
  const started = new Painter(canvas);
  painter = started;
  const stopListening = session.listen((event) => {
    if (event.type === 'estimate') started.tiles.outdate(event.run, event.regions);
    if (event.type === 'state' && ('stack' in event.changes || 'run' in event.changes)) started.tiles.retryFailures();
  });
  return () => {
    stopListening();
    started.dispose();
  };
}

$effect(() => painter?.show(shot));
</script>

<div role="img" aria-label={label}><canvas {@attach start}></canvas></div>

<style>
div,
canvas {
  position: absolute;
  inset: 0;
  width: 100%;
  height: 100%;
}
</style>
