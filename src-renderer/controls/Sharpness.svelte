<!-- Sharpens the result as it is shown, at once. It is no setting: it needs no new run, and changes no data. -->
<script lang="ts">
import ChevronRight from '@lucide/svelte/icons/chevron-right';
import { SHARPENING } from '../../src-core/image/look.ts';
import { player } from '../clip/player.svelte.ts';
import { percent } from '../session/format.ts';
import { presentation } from '../session/presentation.svelte.ts';
import { session } from '../session/session.svelte.ts';
import { view } from '../viewer/view.svelte.ts';

const SCALES = ['Finest', 'Fine', 'Medium', 'Coarse'];
const RANGE = { type: 'range', min: 0, max: SHARPENING.most, step: 0.05 };
const TIP =
  'Sharpens the result on the screen and in pictures to share, where it stands above the noise. 100% suits a planet.';

const isReady = $derived(Boolean(player.clip || session.state.run?.stdRange));
let showsScales = $state(false);

const look = $derived(presentation.look);

function change(changes: Partial<typeof look>): void {
  presentation.change('look', changes);
  // The user should see what the slider does.
  view.show('result');
}
</script>

<fieldset disabled={!isReady} aria-label="Sharpening">
  <div class="row">
    <h2 class="grow" data-tip={TIP}>Sharpness</h2>
    <span class="quiet small">{isReady ? percent(look.sharpen) : 'after a run'}</span>
    {#if isReady}
      <button type="button" class="plain small" aria-expanded={showsScales} onclick={() => (showsScales = !showsScales)}>
        <ChevronRight size={12} />By scale
      </button>
    {/if}
  </div>
  <input {...RANGE} aria-label="Sharpness" aria-valuetext={percent(look.sharpen)} value={look.sharpen} oninput={({ currentTarget }) => change({ sharpen: currentTarget.valueAsNumber })} />
  {#if showsScales && isReady}
    <fieldset class="scales small" aria-label="Sharpness by scale">
      {#each SCALES as name, scale}
        {@const gain = look.sharpenScales[scale]}
        <span class="quiet">{name}</span>
        <input
          {...RANGE}
          aria-label="{name} detail"
          aria-valuetext={percent(gain)}
          value={gain}
          oninput={({ currentTarget }) =>
            change({ sharpenScales: look.sharpenScales.with(scale, currentTarget.valueAsNumber), sharpen: look.sharpen || 1 })}
        />
        <span class="quiet amount">{percent(gain)}</span>
      {/each}
    </fieldset>
  {/if}
</fieldset>

<style>
fieldset {
  min-width: 0;
  margin: 0;
  padding: 0 14px 12px;
  border: 0;
}
.row {
  height: 22px;
}
button {
  gap: 2px;
  height: 22px;
  padding: 0 4px;
}
button[aria-expanded="true"] :global(svg) {
  rotate: 90deg;
}
input {
  width: 100%;
  margin: 0;
}
.scales {
  display: grid;
  grid-template-columns: auto 1fr 34px;
  align-items: center;
  gap: 4px 8px;
  padding: 6px 0 0;
}
.amount {
  text-align: right;
}
</style>
