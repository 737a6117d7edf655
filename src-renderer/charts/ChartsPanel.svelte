<script lang="ts">
import { session } from '../session/session.svelte.ts';
import { view } from '../viewer/view.svelte.ts';
import Chains from './Chains.svelte';
import Measurement from './Measurement.svelte';
import Profile from './Profile.svelte';
import Quality from './Quality.svelte';
</script>

{#if view.line}
  <section aria-label="Line profile"><Profile line={view.line} /></section>
{:else if view.tool === 'measure'}
  <section aria-label="Measurement"><Measurement /></section>
{:else if view.showsQuality && session.state.stack}
  <section aria-label="Frame quality"><Quality /></section>
{:else if session.state.run}
  <section aria-label="Chains" data-run={session.state.run.id}><Chains run={session.state.run} /></section>
{/if}

<style>
section {
  --chart-height: clamp(100px, 14vh, 160px);
  flex: none;
  border-top: 1px solid var(--line);
}
</style>
