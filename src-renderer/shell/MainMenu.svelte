<script lang="ts">
import Menu from '@lucide/svelte/icons/menu';
import type { Command } from '../../src-main/protocol/commands.ts';
import type { Theme } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { actions, isEnabled, perform, shortcutText } from '../session/commands.ts';
import { session } from '../session/session.svelte.ts';
import MenuItem from '../widgets/MenuItem.svelte';
import Popover from '../widgets/Popover.svelte';
import Segments from '../widgets/Segments.svelte';

const GROUPS: Command[][] = [
  ['open', 'open-folder', 'open-project', 'add-frames', 'queue', 'example'],
  ['save', 'save-as', 'export', 'close'],
  ['undo', 'redo', 'shortcuts'],
];
const THEMES: { value: Theme; label: string }[] = [
  { value: 'system', label: 'System' },
  { value: 'light', label: 'Light' },
  { value: 'dark', label: 'Dark' },
];
</script>

<Popover icon={Menu} label="Menu" align="left">
  {#each GROUPS as group}
    <div>
      {#each group as command}
        <MenuItem
          label={actions[command].label}
          keys={shortcutText(command)}
          disabled={!isEnabled(command)}
          onclick={() => perform(command)}
        />
      {/each}
    </div>
  {/each}
  <Segments
    label="Theme"
    options={THEMES}
    value={session.state.theme}
    onchange={(theme) => session.attempt(api.setTheme({ theme }))}
  />
</Popover>

<style>
div {
  margin-bottom: 6px;
  padding-bottom: 6px;
  border-bottom: 1px solid var(--line);
}
</style>
