<script lang="ts">
import { percent } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import { changeAndTry } from '../viewer/trial.ts';
import { FIELDS, helpFor } from './fields.ts';

let value = $derived(session.state.settings.deblur);
</script>

<div data-setting="deblur" data-tip={helpFor('deblur')}>
  <div class="row"><h2 class="grow">{FIELDS.deblur.label}</h2><span class="quiet small">{percent(value)}</span></div>
  <input
    type="range"
    aria-label={FIELDS.deblur.label}
    aria-valuetext={percent(value)}
    min="0"
    max="2"
    step="0.05"
    bind:value
    onchange={() => changeAndTry({ deblur: value })}
  />
</div>

<style>
input {
  width: 100%;
  margin: 4px 0 0;
}
</style>
