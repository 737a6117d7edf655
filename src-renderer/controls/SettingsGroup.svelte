<script lang="ts">
import ChevronRight from '@lucide/svelte/icons/chevron-right';
import { runAllChannels } from '../session/runs.ts';
import { session } from '../session/session.svelte.ts';
import { changeSettings } from './change-settings.ts';
import { DEFAULTS, type GROUPS, namesIn } from './fields.ts';
import SettingField from './SettingField.svelte';

let { group }: { group: (typeof GROUPS)[number] } = $props();
const changed = $derived(namesIn(group).filter((name) => session.state.settings[name] !== DEFAULTS[name]));

function reset(): void {
  changeSettings(Object.fromEntries(changed.map((name) => [name, null])));
}
</script>

<details>
  <summary class="row">
    <ChevronRight size={14} />
    <span class="grow">{group}</span>
    {#if changed.length > 0}<span class="small count">{changed.length} changed</span>{/if}
  </summary>
  <fieldset disabled={session.busy} aria-label={group}>
    {#each namesIn(group) as name}<SettingField {name} />{/each}
    {#if group === 'Frames' && session.state.channels > 1}
      <button type="button" class="plain small" onclick={() => session.attempt(runAllChannels())}>Reconstruct all channels</button>
    {/if}
    {#if changed.length > 0}<button type="button" class="plain small" onclick={reset}>Back to defaults</button>{/if}
  </fieldset>
</details>

<style>
summary {
  gap: 6px;
  height: 32px;
  padding: 0 14px 0 11px;
  outline-offset: -2px;
  font-weight: 500;
  cursor: pointer;
}
summary:hover {
  background: var(--hover);
}
summary :global(svg) {
  color: var(--quiet);
  transition: rotate 0.12s;
}
details[open] summary :global(svg) {
  rotate: 90deg;
}
.count {
  color: var(--accent);
}
fieldset {
  display: grid;
  min-width: 0;
  margin: 0;
  padding: 0 14px 10px;
  border: 0;
}
button {
  justify-self: end;
}
</style>
