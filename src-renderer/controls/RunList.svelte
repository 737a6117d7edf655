<!-- This stack's runs, once there is one that is not on show. -->
<script lang="ts">
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { player } from '../clip/player.svelte.ts';
import { runDetails, runTitle } from '../session/run-labels.ts';
import { allRuns } from '../session/runs.ts';
import { session } from '../session/session.svelte.ts';

const PLACES = { project: 'in the project', exported: 'exported' };

const { state } = session;

const runs = $derived(allRuns());

function notes(run: RunSummary): string {
  return [...runDetails(run, runs), PLACES[state.keptRuns[run.id]] ?? 'not saved'].join(' · ');
}
</script>

{#if state.earlier.length > 0 && !player.clip}
  <section aria-label="Runs">
    <h2>Runs</h2>
    <div>
      {#each runs as run (run.id)}
        <button
          type="button"
          class="plain"
          aria-pressed={run.id === state.run?.id}
          disabled={session.busy}
          data-tip="Show this run, with its settings"
          onclick={() => session.attempt(api.showRun({ id: run.id }))}
        >
          <span>{runTitle(run)}</span><span class="small">{notes(run)}</span>
        </button>
      {/each}
    </div>
  </section>
{/if}

<style>
section {
  padding: 10px 6px 8px;
  border-top: 1px solid var(--line);
}
h2 {
  margin: 0 8px 4px;
}
div {
  max-height: 140px;
  overflow-y: auto;
}
button.plain {
  display: grid;
  justify-content: start;
  gap: 0;
  width: 100%;
  height: auto;
  padding-block: 2px;
  outline-offset: -2px;
  text-align: left;
  white-space: normal;
}
.small {
  font-weight: 400;
}
</style>
