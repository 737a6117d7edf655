<script lang="ts">
import { untrack } from 'svelte';
import ChartsPanel from './charts/ChartsPanel.svelte';
import ClipExportDialog from './clip/ClipExportDialog.svelte';
import EveryFrameDialog from './clip/EveryFrameDialog.svelte';
import { player } from './clip/player.svelte.ts';
import SettingsPanel from './controls/SettingsPanel.svelte';
import ExportDialog from './export/ExportDialog.svelte';
import FramesPanel from './frames/FramesPanel.svelte';
import MomentDialog from './frames/MomentDialog.svelte';
import { handleKey, perform } from './session/commands.ts';
import { dialogs } from './session/dialogs.svelte.ts';
import { openPaths } from './session/documents.ts';
import { session } from './session/session.svelte.ts';
import DropTarget from './shell/DropTarget.svelte';
import NoticeBar from './shell/NoticeBar.svelte';
import Opening from './shell/Opening.svelte';
import QuestionDialog from './shell/QuestionDialog.svelte';
import QueueDialog from './shell/QueueDialog.svelte';
import ShortcutsDialog from './shell/ShortcutsDialog.svelte';
import StatusBar from './shell/StatusBar.svelte';
import TopBar from './shell/TopBar.svelte';
import Welcome from './shell/Welcome.svelte';
import Viewer from './viewer/Viewer.svelte';
import Tooltip from './widgets/Tooltip.svelte';

const { state } = session;
const exportable = $derived(state.run?.report && !state.busy ? state.run : null);

$effect(() => {
  document.documentElement.dataset.theme = state.theme;
});

$effect(() =>
  session.listen((event) => {
    if (event.type === 'command') perform(event.command);
    if (event.type === 'open') void session.attempt(openPaths(event.paths));
  }),
);

// Another tab may take away what a dialog is about. Left open and unseen, that would block every command.
$effect(() => {
  void state.opening;
  untrack(() => dialogs.dismiss());
});

$effect(() => {
  if ((dialogs.open === 'export' && !exportable) || (dialogs.open === 'export-clip' && !player.offered))
    dialogs.dismiss();
});
</script>

<svelte:window onkeydown={handleKey} />

<div class="window">
  <TopBar />
  <NoticeBar />
  {#if state.inputs.length === 0}
    <Welcome />
  {:else}
    {#key state.opening}
      <div class="columns">
        <FramesPanel />
        <main>
          <Viewer />
          {#if !player.clip}<ChartsPanel />{/if}
        </main>
        <SettingsPanel />
      </div>
    {/key}
    <StatusBar />
  {/if}
</div>

{#if dialogs.open === 'export' && exportable}
  {#key exportable.id}<ExportDialog run={exportable} />{/key}
{/if}
{#if dialogs.open === 'export-clip' && player.offered}<ClipExportDialog clip={player.offered} />{/if}
{#if dialogs.open === 'every-frame'}<EveryFrameDialog />{/if}
{#if dialogs.open === 'moment'}<MomentDialog />{/if}
{#if dialogs.open === 'shortcuts'}<ShortcutsDialog />{/if}
{#if dialogs.open === 'queue'}<QueueDialog />{/if}
{#key dialogs.question}
  {#if dialogs.question}<QuestionDialog question={dialogs.question} />{/if}
{/key}
{#if state.incoming !== null}<Opening name={state.incoming} />{/if}
<DropTarget />
<Tooltip />

<style>
.window {
  display: flex;
  flex-direction: column;
  height: 100%;
}
.columns {
  flex: 1;
  min-height: 0;
  display: grid;
  grid-template: minmax(0, 1fr) / clamp(min(228px, 23vw), 16vw, 280px) minmax(0, 1fr) clamp(min(248px, 26vw), 17vw, 296px);
}
main {
  display: flex;
  flex-direction: column;
  border-inline: 1px solid var(--line);
}
</style>
