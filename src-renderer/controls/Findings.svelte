<!-- What the engine measured, and what it has to say. -->
<script lang="ts">
import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
import { percent, significant } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';

const { state } = session;
const run = $derived(state.run);
const warnings = $derived(session.warnings);
</script>

{#if run && run.noiseStd !== null}
  <section aria-label="Measured">
    <h2>Measured</h2>
    <dl class="figures">
      <dt data-tip="The standard deviation of one frame's noise, in the frames' own units.">Noise</dt>
      <dd>{significant(run.noiseStd)}</dd>
      {#if run.blurSigma !== null}
        <dt data-tip="The width (σ) of the optics' blur, in frame pixels.">Blur</dt>
        <dd>{run.blurSigma.toFixed(2)} px</dd>
      {/if}
      {#if run.report?.localMotion}
        <dt data-tip="Parts of the frames moved on their own, and were followed. Turbulent frames give their average shape.">Motion</dt>
        <dd>{run.report.view === 'average' ? 'turbulent' : 'local'}</dd>
      {/if}
      {#if run.report && run.report.sampler.samples > 0}
        <dt data-tip="How rough the uncertainty map itself still is. More samples make this smaller.">Error of the map</dt>
        <dd>± {percent(run.report.sampler.stdRelativeError)}</dd>
      {/if}
    </dl>
  </section>
{/if}

{#if warnings.length > 0}
  <section id="warnings" aria-label="Warnings" tabindex="-1">
    <ul class="small">
      {#each warnings as warning (warning)}<li><TriangleAlert size={14} /><span>{warning}</span></li>{/each}
    </ul>
  </section>
{/if}

<style>
section,
ul {
  display: grid;
  gap: 8px;
}
section {
  padding: 12px 14px;
  border-top: 1px solid var(--line);
  outline-offset: -2px;
}
li {
  display: flex;
  gap: 7px;
  overflow-wrap: anywhere;
  user-select: text;
}
li :global(svg) {
  margin-top: 1px;
  color: var(--warning);
}
</style>
