<!-- A picture to share, as its file will be: with its scale bar, and its frame beside it. -->
<script lang="ts">
import type { SharedPreviewRequest } from '../../src-main/protocol/requests.ts';
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { latestOnly } from '../viewer/latest-only.ts';
import { toImageData } from '../viewer/tile-cache.ts';

interface Props extends Omit<SharedPreviewRequest, 'step'> {
  run: RunSummary;
  label: string;
  dimmed: boolean;
}

/** The most pixels that are worth making, along a side. */
const MOST_SIDE = 700;

let { run, label, dimmed, look, scaleBar, beforeAndAfter }: Props = $props();
let canvas = $state<HTMLCanvasElement>();
let problem = $state('');

const size = $derived([run.area.width, run.area.height].map((side) => side * run.job.settings.scale));
const sides = $derived(beforeAndAfter ? 2 : 1);
const step = $derived(2 ** Math.max(0, Math.ceil(Math.log2(Math.max(sides * size[0], size[1]) / MOST_SIDE))));

const paint = latestOnly(
  (request: SharedPreviewRequest) => api.previewShared(request).catch((error: Error) => error.message),
  (answer) => {
    problem = typeof answer === 'string' ? answer : '';
    if (!canvas || !(answer instanceof Uint8Array)) return;
    const image = toImageData(answer, sides * Math.ceil(size[0] / step));
    Object.assign(canvas, { width: image.width, height: image.height }).getContext('2d')?.putImageData(image, 0, 0);
  },
);

$effect(() => paint({ look, scaleBar, beforeAndAfter, step }));
</script>

<div class:dimmed role="img" aria-label={problem || label}>
  <canvas bind:this={canvas} hidden={problem !== ''}></canvas>
  {#if problem}<p class="small quiet">{problem}</p>{/if}
</div>

<style>
div {
  height: 112px;
  overflow: hidden;
  border-radius: 8px;
  background: var(--surround);
}
canvas {
  width: 100%;
  height: 100%;
  object-fit: contain;
}
p {
  padding: 8px;
}
.dimmed canvas {
  opacity: 0.3;
}
</style>
