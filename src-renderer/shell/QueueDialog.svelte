<script lang="ts">
import X from '@lucide/svelte/icons/x';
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

function close(): void {
  dialogs.open = null;
}
</script>

<Dialog title="Queue" width={560} onclose={close} onsubmit={close}>
  <p class="quiet">
    Drop folders, videos or stack files here. Each is reconstructed in turn with the scale and effort that you last chose,
    and exported as a picture, its data and a report. You can close this and go on working.
  </p>
  <ul>
    {#each session.state.queue as { id, name, status, fraction, outcome } (id)}
      <li class="row">
        <span class="name">{name}</span>
        <span class="grow small {status}" class:quiet={status !== 'failed'}>
          {status === 'waiting' ? 'Waiting' : status === 'running' ? `Running, ${percent(fraction)}` : plainWords(outcome)}
        </span>
        <IconButton icon={X} label="Remove {name}" onclick={() => session.attempt(api.dequeue({ id }))} />
      </li>
    {/each}
  </ul>
  {#snippet buttons()}
    <button type="button" onclick={() => session.attempt(add('folder'))}>Add a folder…</button>
    <button type="button" onclick={() => session.attempt(add('files'))}>Add videos or stack files…</button>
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
