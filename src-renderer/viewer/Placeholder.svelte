<!-- Stands in for the picture while there are no frames. -->
<script lang="ts">
import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
import { api } from '../bridge/api.ts';
import { changeSettings } from '../controls/change-settings.ts';
import { FIELDS } from '../controls/fields.ts';
import SettingField from '../controls/SettingField.svelte';
import { perform } from '../session/commands.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { plainWords, settingsAtFault, settingsNamedIn } from '../session/plain-words.ts';
import { runAllChannels } from '../session/runs.ts';
import { session } from '../session/session.svelte.ts';

const { state } = session;
const named = $derived(settingsNamedIn(state.fault ?? ''));
const asksChannel = $derived(named.includes('channel') && state.channels > 1 && !state.settings.channel);
</script>

<div class="placeholder">
  {#if state.fault && asksChannel}
    <h2>Which channel?</h2>
    <p class="quiet">These frames have {state.channels}. You can change it later, under Frames.</p>
    <div class="row channels">
      {#each { length: state.channels }, index}
        <button type="button" onclick={() => changeSettings({ channel: index + 1 })}>Channel {index + 1}</button>
      {/each}
    </div>
    {#if !named.includes('plane')}
      <button type="button" class="primary" onclick={() => session.attempt(runAllChannels())}>Reconstruct all channels</button>
    {/if}
    {#if named.includes('frames')}
      <button type="button" class="plain" onclick={() => changeSettings({ frames: '1-' })}>They are frames in time</button>
    {/if}
  {:else if state.fault && named.length > 0}
    <div role="alert">
      <h2>These files need a choice</h2>
      <p>{plainWords(state.fault)}</p>
    </div>
    <div class="fields">{#each named as name (name)}<SettingField {name} />{/each}</div>
  {:else if state.fault}
    <TriangleAlert size={28} />
    <div role="alert">
      <h2>These files could not be opened</h2>
      <p>{plainWords(state.fault)}</p>
    </div>
    <div class="row">
      <button type="button" class="primary" onclick={() => perform('open')}>Open other files…</button>
      <button type="button" onclick={() => session.attempt(api.retry())}>Try again</button>
      {#each settingsAtFault(state.fault, state.settings) as name (name)}
        <button type="button" onclick={() => changeSettings({ [name]: null })}>Clear “{FIELDS[name].label}”</button>
      {/each}
    </div>
  {:else}
    <p class="quiet">Reading the frames…</p>
    <div class="row">
      <button type="button" onclick={() => (dialogs.open = 'moment')}>Read only a moment…</button>
      <button type="button" onclick={() => perform('close')}>Cancel</button>
    </div>
  {/if}
</div>

<style>
.placeholder {
  flex: 1;
  display: grid;
  place-content: center;
  justify-items: center;
  gap: 14px;
  padding: 32px;
  background: var(--surround);
  text-align: center;
}
.placeholder > :global(svg) {
  color: var(--danger);
}
.channels {
  flex-wrap: wrap;
  justify-content: center;
}
.fields {
  width: 260px;
  text-align: left;
}
h2 {
  margin-bottom: 6px;
  font-size: 16px;
}
p {
  max-width: 440px;
  overflow-wrap: anywhere;
  user-select: text;
}
</style>
