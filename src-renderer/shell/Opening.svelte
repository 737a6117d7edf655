<!-- Covers the open document while other files are tried. -->
<script lang="ts">
import { api } from '../bridge/api.ts';
import { session } from '../session/session.svelte.ts';

let { name }: { name: string } = $props();

function cancel(): void {
  void session.attempt(api.cancelOpening());
}
</script>

<svelte:window onkeydown={({ key }) => key === 'Escape' && cancel()} />

<div class="cover">
  <div class="row floating">
    <p class="clipped" role="status">Opening {name}…</p>
    <button type="button" onclick={cancel}>Cancel</button>
  </div>
</div>

<style>
.cover {
  position: fixed;
  z-index: 3;
  inset: 0;
  display: grid;
  place-items: center;
  background: color-mix(in srgb, var(--surround) 65%, transparent);
  /* Most files take less time than this, and nothing flashes. */
  animation: appear 0.15s 0.4s backwards;
}
.floating {
  gap: 16px;
  max-width: 70vw;
  padding: 12px 16px;
}
@keyframes appear {
  from {
    opacity: 0;
  }
}
</style>
