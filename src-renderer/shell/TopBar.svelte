<script lang="ts">
import { parseRegion } from '../../src-core/settings/values.ts';
import type { ExampleName } from '../../src-main/protocol/examples.ts';
import type { QueueItem } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import ClipSwitch from '../clip/ClipSwitch.svelte';
import RunControls from '../controls/RunControls.svelte';
import { perform } from '../session/commands.ts';
import { mayLeave } from '../session/documents.ts';
import { counted, fileName } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import MainMenu from './MainMenu.svelte';

const EXAMPLES: Record<ExampleName, string> = {
  'Star atlas': 'Example: a photograph',
  'Night sky': 'Example: a sky',
  'Small print': 'Example: a page of print',
};

const { state } = session;
const name = $derived(state.projectPath ? fileName(state.projectPath).replace(/\.resolvent$/, '') : state.stack?.name);

const title = $derived(name ?? (state.inputs.length === 1 ? fileName(state.inputs[0]) : 'Resolvent'));

const outline = $derived.by(() => {
  if (!state.stack) return '';
  const { scale, roi } = state.settings;
  const { width, height } = roi ? parseRegion(roi) : state.stack.area;
  const frames = counted((state.alignment?.frames.filter(({ used }) => used) ?? state.stack.frames).length, 'frame');
  return `${frames} · ${roi ? 'region ' : ''}${width} × ${height} → ${width * scale} × ${height * scale}`;
});

const queue = $derived.by(() => {
  const count = (status: QueueItem['status']): number => state.queue.filter((item) => item.status === status).length;
  const [failed, ready] = [count('failed'), count('ready')];
  const parts = [
    `Queue: ${count('done') + ready} of ${state.queue.length}`,
    ready && `${ready} to download`,
    failed && `${failed} failed`,
  ];
  return { text: parts.filter(Boolean).join(', '), hasFailed: failed > 0 };
});

async function openExample(list: HTMLSelectElement): Promise<void> {
  if (await mayLeave()) await api.openExample({ name: list.value as ExampleName });
  list.value = state.example ?? '';
}
</script>

<svelte:head><title>{name ? `${state.unsaved ? '• ' : ''}${name} – Resolvent` : 'Resolvent'}</title></svelte:head>

<header class="row">
  <MainMenu />
  <h1 class="clipped">{title}</h1>
  <span class="quiet clipped outline">{outline}</span>
  {#if state.queue.length > 0}
    <button type="button" class="plain" class:failed={queue.hasFailed} onclick={() => perform('queue')}>{queue.text}</button>
  {/if}
  {#if state.example}
    <select aria-label="Example" value={state.example} onchange={({ currentTarget }) => session.attempt(openExample(currentTarget))}>
      {#each Object.entries(EXAMPLES) as [value, label]}<option {value}>{label}</option>{/each}
    </select>
  {/if}
  {#key state.opening}<ClipSwitch />{/key}
  {#if state.inputs.length > 0}<RunControls />{/if}
</header>

<style>
header {
  flex: none;
  height: 48px;
  padding: 0 12px 0 8px;
  border-bottom: 1px solid var(--line);
}
h1 {
  max-width: 30%;
  font-size: 14px;
  font-weight: 600;
}
.outline {
  flex: 1;
  margin-left: 4px;
}
button.failed {
  color: var(--danger);
}
</style>
