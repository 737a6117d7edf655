<!-- Says what is on show, and holds the controls that belong to it. -->
<script lang="ts">
import { colourMapTable } from '../../src-core/image/colour-map.ts';
import { formatTime } from '../../src-core/settings/times.ts';
import { runLabel } from '../session/run-labels.ts';
import { allRuns } from '../session/runs.ts';
import { session } from '../session/session.svelte.ts';
import ColourBar from './ColourBar.svelte';
import { camera } from './camera.svelte.ts';
import DrawsCaption from './DrawsCaption.svelte';
import { RESIDUAL_SPAN } from './layers.ts';
import MotionCaption from './MotionCaption.svelte';
import { tryHere } from './trial.ts';
import { view } from './view.svelte.ts';

const OUTDATED = { settings: ', with earlier settings', frames: ', of other frames', files: ', of earlier files' };
const GREYS = Uint8Array.from({ length: 768 }, (_, index) => Math.floor(index / 3));

const { state } = session;
const run = $derived(state.run?.hasMean && !view.blinking ? state.run : null);
/** Above the scale bar. */
const raised = $derived(state.pixelSize !== null);
const frame = $derived(state.stack?.frames[view.frame]);
const frameName = $derived(frame?.time === undefined ? frame?.name : `${frame.name} at ${formatTime(frame.time)}`);

$effect(() => {
  if (typeof view.before === 'number' && !state.earlier.some(({ id }) => id === view.before)) view.before = 'nearest';
});
</script>

<div class="captions top">
  {#if view.blinking}
    <span class="chip"><span class="clipped">{frameName}</span></span>
  {:else if view.mode === 'result'}
    <select class="chip" aria-label="Compare with" bind:value={view.before}>
      <option value="nearest">One frame</option>
      <option value="bicubic">One frame, bicubic</option>
      {#each run ? state.earlier : [] as earlier (earlier.id)}
        <option value={earlier.id}>{runLabel(earlier, allRuns())}</option>
      {/each}
    </select>
    {#if run}
      <span class="chip">{run.status === 'finished' ? 'Result' : 'Estimate so far'}, {run.job.settings.scale}×{state.outdated ? OUTDATED[state.outdated] : ''}</span>
    {/if}
  {:else if view.mode === 'uncertainty' && run?.stdRange}
    <label class="chip"><input type="checkbox" bind:checked={view.overlay} />Over the result</label>
    <ColourBar
      label="Standard deviation"
      tip="In the frames' own units. The truth is within twice this of the result, 19 times in 20."
      table={colourMapTable()}
      range={run.stdRange}
    />
  {:else if view.mode === 'draws' && run}
    <DrawsCaption {run} />
  {:else if view.mode === 'motion' && run}
    <MotionCaption {run} />
  {:else if view.mode === 'support' && run}
    <label class="chip"><input type="checkbox" bind:checked={view.overlay} />Over the result</label>
    <ColourBar
      label="Frames"
      tip="How many frames were trusted at each place. Where few were, the result has less detail and more doubt."
      table={colourMapTable()}
      range={[0, run.departures.length]}
    />
  {:else if run}
    {@const span = RESIDUAL_SPAN * (run.noiseStd ?? 1)}
    <span class="chip"><span class="clipped">{frameName}</span></span>
    {#if !run.departures.some(([name]) => name === frame?.name)}
      <span class="chip">Left out, so it has no residual</span>
    {:else}
      <ColourBar
        label="Unexplained"
        tip="Measured less predicted. Even grain means that the model fits. Choose other frames in the list."
        table={GREYS}
        range={[-span, span]}
        ignored
      />
    {/if}
  {/if}
</div>

{#if view.tool === 'region'}
  <div class="captions bottom" class:raised><span class="chip">Drag a rectangle round what you want</span></div>
{:else if state.trial && view.mode === 'result'}
  {@const { area, ready } = state.trial}
  <div class="captions bottom" class:raised>
    <span class="chip" role="status">{ready ? 'Preview, in the outline' : 'Previewing…'}</span>
    {#if ready && camera.seen.width > 3 * area.width}
      <button type="button" class="chip" onclick={() => camera.show(area)}>Look closer</button>
    {:else if ready}
      <button type="button" class="chip" onclick={() => session.attempt(tryHere())}>Preview here</button>
    {/if}
  </div>
{:else if run?.status === 'finished' && run.unreached > 0}
  <div class="captions bottom" class:raised>
    <span class="chip" role="status">
      {view.mode === 'residual' || view.mode === 'motion' ? 'Stopped: only a part was reached' : 'Stopped: the hatched part is only the enlarged frame'}
    </span>
  </div>
{/if}

<style>
.captions {
  position: absolute;
  inset-inline: 10px;
  display: flex;
  gap: 8px;
  pointer-events: none;
}
.top {
  top: 10px;
  justify-content: space-between;
}
.bottom {
  bottom: 10px;
  justify-content: center;
}
.raised {
  bottom: 44px;
}
.chip {
  min-width: 0;
}
button.chip {
  height: 26px;
}
button,
select,
label {
  pointer-events: auto;
  cursor: pointer;
}
select.chip {
  max-width: 50%;
  field-sizing: content;
  padding-right: 26px;
  background: #16171a var(--chevron);
}
</style>
