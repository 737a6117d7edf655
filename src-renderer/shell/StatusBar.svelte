<script lang="ts">
import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
import { clipStatus } from '../clip/clip-text.ts';
import { player } from '../clip/player.svelte.ts';
import { counted } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import { describeStatus } from './status-text.ts';

const status = $derived(clipStatus(session.state, player.clip !== null) ?? describeStatus(session.state));
</script>

<footer class="row small">
  {#if status.fraction !== undefined}<progress aria-label="Progress" value={status.fraction}></progress>{/if}
  <strong role="status" aria-label="Status">{status.headline}</strong>
  <span class="quiet clipped grow">{status.detail}</span>
  {#if session.warnings.length > 0}
    <button type="button" class="plain" onclick={() => document.getElementById('warnings')?.focus()}>
      <TriangleAlert size={13} />{counted(session.warnings.length, 'warning')}
    </button>
  {/if}
</footer>

<style>
footer {
  flex: none;
  gap: 10px;
  height: 30px;
  padding: 0 14px;
  border-top: 1px solid var(--line);
}
button.plain {
  margin-right: -8px;
  color: var(--warning);
}
strong {
  font-weight: 500;
}
progress {
  appearance: none;
  width: calc(clamp(228px, 16vw, 280px) - 26px);
  height: 5px;
  margin-right: 14px;
  overflow: hidden;
  border: 0;
  border-radius: 3px;
  background: var(--line);
}
progress::-webkit-progress-bar {
  background: var(--line);
}
progress::-webkit-progress-value {
  background: var(--accent);
}
progress::-moz-progress-bar {
  background: var(--accent);
}
</style>
