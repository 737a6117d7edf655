<script lang="ts">
import Crop from '@lucide/svelte/icons/crop';
import X from '@lucide/svelte/icons/x';
import { session } from '../session/session.svelte.ts';
import { thenFocusPicture } from '../viewer/focus-picture.ts';
import { changeAndTry } from '../viewer/trial.ts';
import { view } from '../viewer/view.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';
import Segments from '../widgets/Segments.svelte';
import { changeSettings } from './change-settings.ts';
import Findings from './Findings.svelte';
import { FIELDS, GROUPS, helpFor, optionsFor, type SettingName } from './fields.ts';
import Outlook from './Outlook.svelte';
import RunList from './RunList.svelte';
import SettingField from './SettingField.svelte';
import SettingsGroup from './SettingsGroup.svelte';
import Sharpness from './Sharpness.svelte';

const SCALES = [1, 2, 3, 4, 5, 6, 7, 8].map((value) => ({ value, label: `${value}×` }));
const EFFORTS = (optionsFor('preset') ?? []).map((value) => ({
  value,
  label: value[0].toUpperCase() + value.slice(1),
}));
const settings = $derived(session.state.settings);
</script>

{#snippet choice(name: SettingName, options: { value: string | number; label: string }[])}
  <div class="choice" data-setting={name} data-tip={helpFor(name)}>
    <h2>{FIELDS[name].label}</h2>
    <Segments
      label={FIELDS[name].label}
      description={helpFor(name)}
      {options}
      value={settings[name] ?? ''}
      onchange={(value) => (name === 'scale' ? changeAndTry : changeSettings)({ [name]: value })}
    />
  </div>
{/snippet}

<aside aria-label="Settings">
  <fieldset disabled={session.busy} aria-label="Main settings">
    {@render choice('scale', SCALES)}
    {@render choice('preset', EFFORTS)}
    <div class:region={settings.roi}>
      <SettingField name="roi">
        {#if settings.roi}
          <IconButton icon={X} label="Use the whole frame" onclick={thenFocusPicture(() => changeSettings({ roi: null }))} />
        {/if}
        <IconButton
          icon={Crop}
          label="Choose a region"
          tip="Drag a rectangle on the picture, to reconstruct only that"
          aria-pressed={view.tool === 'region'}
          disabled={!session.state.stack}
          onclick={() => view.toggleTool('region')}
        />
      </SettingField>
    </div>
  </fieldset>
  <Sharpness />
  <Outlook />
  <RunList />
  <div class="groups">
    {#each GROUPS as group}<SettingsGroup {group} />{/each}
  </div>
  <Findings />
</aside>

<style>
aside {
  overflow-y: auto;
}
fieldset {
  --segment-padding: 2px;
  --label-width: 54px;
  display: grid;
  gap: 12px;
  min-width: 0;
  margin: 0;
  padding: 12px 14px;
  border: 0;
}
.choice {
  display: grid;
  gap: 6px;
}
/* Four long numbers need the panel's whole width. */
.region :global(label) {
  flex: 1;
}
.region :global(input) {
  flex: 1 0 100%;
  order: 1;
}
.groups {
  padding: 6px 0;
  border-top: 1px solid var(--line);
}
</style>
