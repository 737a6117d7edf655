<!-- The whole window takes dropped files. -->
<script lang="ts">
import { api, bridge } from '../bridge/api.ts';
import { isEnabled } from '../session/commands.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { openPaths } from '../session/documents.ts';
import { session } from '../session/session.svelte.ts';

let hovering = $state(false);
let adding = $state(false);
const invitation = $derived(
  dialogs.open === 'queue' ? 'Drop to queue' : adding ? 'Drop to add to these frames' : 'Drop to open',
);

function isOverFrames({ target }: DragEvent): boolean {
  return isEnabled('add-frames') && target instanceof Element && target.closest('[data-takes-frames]') !== null;
}

function hover(event: DragEvent): void {
  event.preventDefault();
  adding = isOverFrames(event);
  hovering = event.dataTransfer?.types.includes('Files') ?? false;
}

function leave(event: DragEvent): void {
  if (!event.relatedTarget) hovering = false;
}

/** In a browser, an upload starts when the file picker closes. */
function picked({ target }: Event): void {
  if (target instanceof HTMLInputElement && target.type === 'file') dialogs.receiving = true;
}

async function drop(event: DragEvent): Promise<void> {
  event.preventDefault();
  hovering = false;
  const adds = isOverFrames(event);
  const items = [...(event.dataTransfer?.items ?? [])].filter((item) => item.kind === 'file');
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length === 0) return;
  dialogs.receiving = true;
  const entries = bridge.host === 'browser' ? items.map((item) => item.webkitGetAsEntry()) : undefined;
  const paths = await session.attempt(bridge.droppedPaths(files, entries));
  dialogs.receiving = false;
  const queues = dialogs.open === 'queue';
  if (!queues) dialogs.open = null;
  if (paths?.length === 0) session.notify({ tone: 'error', text: 'There are no files in what was dropped.' });
  else if (paths && queues) await session.attempt(api.enqueue({ paths }));
  else if (paths && adds) await session.attempt(api.addFrames({ paths }));
  else if (paths) await session.attempt(openPaths(paths));
}
</script>

<svelte:window ondragover={hover} ondragleave={leave} ondrop={drop} onchangecapture={picked} />

{#if hovering || dialogs.receiving}
  <div><p class="floating" role="status">{dialogs.receiving ? 'Receiving the files…' : invitation}</p></div>
{/if}

<style>
div {
  position: fixed;
  z-index: 3;
  inset: 8px;
  display: grid;
  place-items: center;
  border: 2px dashed var(--accent);
  border-radius: 14px;
  background: color-mix(in srgb, var(--accent-wash) 80%, transparent);
  pointer-events: none;
}
p {
  padding: 14px 24px;
  font-size: 18px;
  font-weight: 600;
}
</style>
