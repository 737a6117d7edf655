<script lang="ts">
import type { Command } from '../../src-main/protocol/commands.ts';
import { actions, shortcutText } from '../session/commands.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import Dialog from '../widgets/Dialog.svelte';

const commands = (Object.keys(actions) as Command[]).filter((command) => actions[command].key);
const rows = [
  ...commands.map((command) => [actions[command].label.replace('…', ''), shortcutText(command)]),
  ['Pan the picture', 'Arrows'],
  ['Zoom the picture', '+  −  0  1'],
  ['Move the rectangle or line', 'Arrows'],
  ['Move its far end', 'Shift+Arrows'],
  ['Leave a tool', 'Esc'],
  ['Go through the frames', '↑  ↓'],
  ['Use or leave out a frame', 'Space'],
  ['Play or pause a clip', 'Space  K'],
  ['Step through a clip', ',  .'],
];

function close(): void {
  dialogs.open = null;
}
</script>

<Dialog title="Keyboard shortcuts" width={600} onclose={close} onsubmit={close}>
  <dl>
    {#each rows as [label, keys]}
      <div class="row"><dt class="grow">{label}</dt><dd><kbd>{keys}</kbd></dd></div>
    {/each}
  </dl>
  {#snippet buttons()}<button type="submit" class="primary">Done</button>{/snippet}
</Dialog>

<style>
dl {
  columns: 2;
  column-gap: 36px;
}
div {
  height: 28px;
}
kbd {
  padding: 2px 7px;
  border-radius: 5px;
  background: var(--sunken);
  font: inherit;
  font-size: 12px;
  white-space: pre;
}
</style>
