<script lang="ts">
import { colourMapTable } from '../../src-core/image/colour-map.ts';
import { session } from '../session/session.svelte.ts';
import ColourBar from '../viewer/ColourBar.svelte';
import { view } from '../viewer/view.svelte.ts';
import { isOutdated } from './clip-text.ts';
import { type PlayableClip, player } from './player.svelte.ts';

let { clip }: { clip: PlayableClip } = $props();
const channel = $derived(clip.plan.allChannels ? `, channel ${clip.plan.allChannels.guide}` : '');
const frame = $derived(clip.options.stabilise ? 'The frame, held' : 'The frame');
</script>

<div class="captions">
  {#if view.mode === 'result'}
    <select
      class="chip"
      aria-label="Compare with"
      value={view.before === 'bicubic' ? 'bicubic' : 'nearest'}
      onchange={({ currentTarget }) => (view.before = currentTarget.value === 'bicubic' ? 'bicubic' : 'nearest')}
    >
      <option value="nearest">{frame}</option>
      <option value="bicubic">{frame}, bicubic</option>
    </select>
    <span class="chip">Result, {clip.job.settings.scale}×{channel}{isOutdated(clip, session.state) ? ', with earlier settings' : ''}</span>
  {:else if player.shot}
    <label class="chip"><input type="checkbox" bind:checked={view.overlay} />Over the result</label>
    <ColourBar
      label="Standard deviation"
      tip="In the frames' own units, with the same colours in every frame of a shot."
      table={colourMapTable()}
      range={player.shot.stdRange}
    />
  {/if}
</div>

<style>
.captions {
  position: absolute;
  inset: 10px 10px auto;
  display: flex;
  justify-content: space-between;
  gap: 8px;
  pointer-events: none;
}
select,
label {
  min-width: 0;
  pointer-events: auto;
  cursor: pointer;
}
select.chip {
  field-sizing: content;
  padding-right: 26px;
  background: #16171a var(--chevron);
}
</style>
