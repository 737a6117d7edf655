<script lang="ts">
import X from '@lucide/svelte/icons/x';
import type { QueueSettings } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { choosePaths } from '../session/documents.ts';
import { percent } from '../session/format.ts';
import { plainWords } from '../session/plain-words.ts';
import { session } from '../session/session.svelte.ts';
import Dialog from '../widgets/Dialog.svelte';
import IconButton from '../widgets/IconButton.svelte';

async function add(pick: 'files' | 'folder'): Promise<void> {
  const paths = await choosePaths({ title: 'Add to the queue', pick });
  if (paths.length > 0) await api.enqueue({ paths });
}

function effort({ scale, preset }: QueueSettings): string {
  return `${scale}× ${preset}`;
}

function close(): void {
  dialogs.open = null;
}
</script>

<Dialog title="Queue" width={560} onclose={close} onsubmit={close}>
  <p class="quiet">
    Drop folders, videos or stack files here; loose frames make one stack. Each is reconstructed in turn, and exported as a
    picture, its data and a report. You can close this and go on working.
  </p>
  <p>
    What you add now gets <b>{effort(session.state.queueSettings)}</b>, the scale and effort that you last chose, and the
    defaults for all else.
  </p>
  <ul>
    {#each session.state.queue as { id, name, settings, status, fraction, outcome } (id)}
      <li class="row">
        <span class="name">{name} <span class="small quiet">{effort(settings)}</span></span>
        <span class="grow small {status}" class:quiet={status !== 'failed'}>
          {status === 'waiting' ? 'Waiting' : status === 'running' ? `Running, ${percent(fraction)}` : plainWords(outcome)}
        </span>
        {#if status === 'ready'}
          <button type="button" aria-label="Download {name}" onclick={() => session.attempt(api.downloadQueued({ id }))}>Download</button>
        {/if}
        <IconButton icon={X} label="Remove {name}" onclick={() => session.attempt(api.dequeue({ id }))} />
      </li>
    {/each}
  </ul>
  {#snippet buttons()}
    <button type="button" onclick={() => session.attempt(add('folder'))}>Add a folder…</button>
    <button type="button" onclick={() => session.attempt(add('files'))}>Add files…</button>
    <span class="grow"></span>
    <button type="submit" class="primary">Done</button>
  {/snippet}
</Dialog>

<style>
ul {
  max-height: 45vh;
  overflow-y: auto;
}
li {
  padding: 4px 0;
  border-top: 1px solid var(--line);
}
.name {
  width: 35%;
}
.failed {
  color: var(--danger);
}
</style>
