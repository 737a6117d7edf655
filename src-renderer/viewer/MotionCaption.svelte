<!-- The key to the colours of a frame's motion. -->
<script lang="ts">
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { significant } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import { motionSpan } from './layers.ts';
import { view } from './view.svelte.ts';

let { run }: { run: RunSummary } = $props();
const name = $derived(session.state.stack?.frames[view.frame].name);
const departure = $derived(run.departures.find(([other]) => other === name)?.[1] ?? null);
</script>

<span class="chip name"><span class="clipped">{name}</span></span>
{#if departure === null}
  <span class="chip">Left out, so it was not followed</span>
{:else if !run.report?.localMotion}
  <span class="chip">Every frame moved as a whole</span>
{:else if departure === 0}
  <span class="chip">This frame does not bend: choose another in the list</span>
{:else}
  <span class="chip key" data-tip="How each part moved, beyond the frame as a whole. The colour is the direction, as on the wheel.">
    <span class="wheel"></span>Full colour at {significant(motionSpan(run), 2)} px
  </span>
{/if}

<style>
.name {
  min-width: 0;
}
.key {
  flex: none;
  gap: 8px;
  pointer-events: auto;
}
.wheel {
  width: 18px;
  height: 18px;
  border-radius: 50%;
  background:
    radial-gradient(closest-side, #888, #8880),
    conic-gradient(from 90deg, red, yellow, lime, cyan, blue, magenta, red);
}
</style>
