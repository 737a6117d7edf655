<!-- Stands in for the picture while there are no frames. -->
<script lang="ts">
import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
import { api } from '../bridge/api.ts';
import { perform } from '../session/commands.ts';
import { session } from '../session/session.svelte.ts';

const { state } = session;
</script>

<div class="placeholder">
  {#if state.fault}
    <TriangleAlert size={28} />
    <div role="alert">
      <h2>These files could not be opened</h2>
      <p>{state.fault}</p>
    </div>
    <div class="row">
      <button type="button" class="primary" onclick={() => perform('open')}>Open other files…</button>
      <button type="button" onclick={() => session.attempt(api.retry())}>Try again</button>
    </div>
  {:else}
    <p class="quiet">Reading the frames…</p>
    <button type="button" onclick={() => perform('close')}>Cancel</button>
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
