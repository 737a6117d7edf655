<script lang="ts">
import ChartColumn from '@lucide/svelte/icons/chart-column';
import Clock from '@lucide/svelte/icons/clock';
import Ellipsis from '@lucide/svelte/icons/ellipsis';
import Repeat from '@lucide/svelte/icons/repeat';
import { api } from '../bridge/api.ts';
import { changeSettings } from '../controls/change-settings.ts';
import { isEnabled, perform } from '../session/commands.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { choosePaths } from '../session/documents.ts';
import { session } from '../session/session.svelte.ts';
import { view } from '../viewer/view.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';
import MenuItem from '../widgets/MenuItem.svelte';
import Popover from '../widgets/Popover.svelte';
import Coverage from './Coverage.svelte';
import FrameDetails from './FrameDetails.svelte';
import FrameList from './FrameList.svelte';
import { listRows, type Row } from './rows.ts';

const { state } = session;
const rows = $derived(state.stack ? listRows(state.stack, state.alignment, state.choices.excluded) : []);
const used = $derived(rows.filter(({ reason }) => reason === null).length);
const chosen = $derived(rows.findIndex(({ number }) => number === view.selected));
const current = $derived(chosen >= 0 ? chosen : rows.findIndex(({ index }) => index === view.frame));
const hasEdits = $derived(state.choices.excluded.length + state.choices.motion.length > 0);

function select(row: Row | null): void {
  view.blinking = false;
  view.selected = row?.number ?? null;
}

function toggleBlink(): void {
  const blinking = !view.blinking;
  select(null);
  view.show('result');
  view.blinking = blinking;
}

function toggleQuality(): void {
  view.showsQuality = !view.showsQuality;
  if (view.tool !== 'pan') view.toggleTool(view.tool);
}

async function importShifts(): Promise<void> {
  const kind = { name: 'Shifts', extensions: ['csv', 'txt'] };
  const [path] = await choosePaths({ title: 'Import shifts', pick: 'file', kind });
  if (path) changeSettings({ shifts: path });
}
</script>

<aside aria-label="Frames" data-takes-frames>
  <div class="row heading">
    <div class="grow title">
      <h2>Frames</h2>
      <span class="quiet small clipped">{state.alignment ? `${used.toLocaleString('en')} of ${rows.length.toLocaleString('en')} used` : ''}</span>
    </div>
    <IconButton
      icon={Clock}
      label="Find a moment"
      tip="Scrub through the whole input, and take the frames around one moment"
      onclick={() => (dialogs.open = 'moment')}
    />
    <IconButton
      icon={ChartColumn}
      label="Frame quality"
      tip="Graph the frames' sharpness, keep the best, or trim a video"
      aria-pressed={view.showsQuality}
      disabled={!state.stack}
      onclick={toggleQuality}
    />
    <IconButton
      icon={Repeat}
      label="Blink"
      tip="Play the aligned frames. If the registration is good, the scene stands still."
      aria-pressed={view.blinking}
      disabled={!state.alignment}
      onclick={toggleBlink}
    />
    <Popover icon={Ellipsis} label="More for frames" align="left">
      <MenuItem label="Add frames…" disabled={!isEnabled('add-frames')} onclick={() => perform('add-frames')} />
      <MenuItem label="Import shifts…" disabled={session.busy} onclick={() => session.attempt(importShifts())} />
      <MenuItem label="Export shifts…" disabled={!state.alignment} onclick={() => session.attempt(api.exportShifts())} />
      <MenuItem
        label="Undo all edits to frames"
        disabled={session.busy || !hasEdits}
        onclick={() => session.attempt(api.clearEdits())}
      />
    </Popover>
  </div>
  {#if state.alignment?.isFollowed}<p class="quiet small followed">Following what moves in the region.</p>{/if}
  {#if rows.length > 0}<FrameList {rows} {current} onselect={select} />{/if}
  {#if chosen >= 0 && !view.blinking}<FrameDetails row={rows[chosen]} onclose={() => select(null)} />{/if}
  {#if state.alignment}<Coverage alignment={state.alignment} scale={state.settings.scale} />{/if}
</aside>

<style>
aside {
  display: flex;
  flex-direction: column;
  overflow-y: auto;
}
.heading {
  flex: none;
  gap: 0;
  height: 42px;
  padding: 0 6px 0 14px;
}
.heading :global(button.icon) {
  width: 26px;
  min-width: 0;
}
.followed {
  padding: 0 14px 6px;
}
.title {
  display: grid;
  line-height: 1.25;
}
</style>
