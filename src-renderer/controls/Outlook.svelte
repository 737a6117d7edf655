<script lang="ts">
import { player } from '../clip/player.svelte.ts';
import { session } from '../session/session.svelte.ts';
import { afterText, beforeText } from './outlook.ts';

const { state } = session;
const text = $derived(
  state.run?.status === 'finished' && state.alignment && !session.stale
    ? afterText(state.run, state.alignment)
    : beforeText(state),
);
</script>

{#if text && !player.clip}<p class="small quiet" data-testid="outlook">{text}</p>{/if}

<style>
p {
  padding: 0 14px 12px;
  user-select: text;
}
</style>
