<script lang="ts">
import { scaleBarWithin } from '../../src-core/image/scale-bar.ts';
import { camera } from './camera.svelte.ts';

const ROOM = 120;

let { micrometres }: { micrometres: number } = $props();
const bar = $derived(scaleBarWithin(ROOM, micrometres / camera.zoom));
</script>

<div class="chip" data-testid="scale-bar"><span style:width="{bar.pixels}px"></span>{bar.amount} {bar.unit}</div>

<style>
div {
  position: absolute;
  inset: auto auto 10px 10px;
  pointer-events: none;
}
span {
  height: 3px;
  background: currentColor;
}
</style>
