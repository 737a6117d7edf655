<!-- This stack's runs, once there is one that is not on show. -->
<script lang="ts">
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { player } from '../clip/player.svelte.ts';
import { percent, runLabel } from '../session/format.ts';
import { allRuns } from '../session/runs.ts';
import { session } from '../session/session.svelte.ts';

const { state } = session;

function notes({ id, job: { settings }, stoppedEarly }: RunSummary): string {
  const parts = [
    settings.deblur !== 1 && `${percent(settings.deblur)} deblurred`,
    settings.roi && 'region',
    stoppedEarly && 'stopped',
    state.unsavedRuns.includes(id) ? 'not exported' : 'on disk',
  ];
  return parts.filter(Boolean).join(' · ');
}
</script>

{#if state.earlier.length > 0 && !player.clip}
  <section aria-label="Runs">
    <h2>Runs</h2>
    <div>
      {#each allRuns() as run (run.id)}
        <button
          type="button"
          class="plain"
          aria-pressed={run.id === state.run?.id}
          disabled={session.busy}
          data-tip="Show this run, with its settings"
          onclick={() => session.attempt(api.showRun({ id: run.id }))}
        >
          <span>{runLabel(run)}</span><span class="small">{notes(run)}</span>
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
