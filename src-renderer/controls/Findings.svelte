<!-- What the engine measured, and what it has to say. -->
<script lang="ts">
import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
import { opticsOf } from '../../src-core/model/optics/optics.ts';
import { parseBlur } from '../../src-core/settings/values.ts';
import RingCorrelation from '../charts/RingCorrelation.svelte';
import ClipFindings from '../clip/ClipFindings.svelte';
import { player } from '../clip/player.svelte.ts';
import { isEnabled, perform } from '../session/commands.ts';
import { percent, significant } from '../session/format.ts';
import { plainWords } from '../session/plain-words.ts';
import { session } from '../session/session.svelte.ts';
import BlurPicture from './BlurPicture.svelte';

const { state } = session;
const run = $derived(state.run);
const optics = $derived(run?.report?.blur ? opticsOf(parseBlur(run.report.blur)) : null);
const warnings = $derived(session.warnings);
</script>

{#if player.clip}
  <ClipFindings clip={player.clip} />
{:else if run && Number.isFinite(run.noiseStd)}
  <section aria-label="Measured">
    <h2>Measured</h2>
    <div class="row">
      {#if optics}<BlurPicture {optics} name={run.report?.blur ?? ''} />{/if}
      <dl class="figures grow">
        <dt data-tip="The standard deviation of one frame's noise, in the frames' own units.">Noise</dt>
        <dd>{significant(run.noiseStd)}</dd>
        {#if run.blurSigma !== null}
          <dt data-tip="The width (σ) of the optics' blur, in frame pixels.">Blur</dt>
          <dd>{run.blurSigma.toFixed(2)} px</dd>
        {/if}
        {#if run.report?.resolution}
          {@const { period, micrometres } = run.report.resolution}
          <dt data-tip="The period of the finest waves that the frames hold, in frame pixels. One frame holds none under 2.">Resolution</dt>
          <dd>{period.toFixed(2)} px</dd>
          {#if micrometres !== null}
            <dt data-tip="The same period, in the specimen.">That is</dt>
            <dd>{significant(micrometres)} µm</dd>
          {/if}
        {/if}
        {#if run.report?.localMotion}
          <dt data-tip="Parts of the frames moved on their own, and were followed. Turbulent frames give their average shape.">Motion</dt>
          <dd>{run.report.view === 'average' ? 'turbulent' : 'local'}</dd>
        {/if}
        {#if typeof run.report?.stars === 'number'}
          <dt data-tip="Each was fitted as a point of light. Export has their places and brightness.">Stars</dt>
          <dd>{run.report.stars.toLocaleString('en')}</dd>
        {/if}
      </dl>
    </div>
    {#if run.report?.blurBasis}<p class="small quiet">{run.report.blurBasis}</p>{/if}
    {#if run.report?.resolution && run.report.ringCorrelation}
      <RingCorrelation curve={run.report.ringCorrelation} period={run.report.resolution.period} />
    {:else if run.report?.resolutionReason}
      <p class="small quiet">The resolution was not measured. {run.report.resolutionReason}</p>
    {/if}
    {#if run.report && run.report.sampler.samples > 0}
      <p class="small quiet">
        The uncertainty map has a grain of {percent(run.report.sampler.stdRelativeError)}. That is not the picture's accuracy.
      </p>
    {/if}
    {#if run.hasSampler && !session.stale}
      <button type="button" aria-disabled={!isEnabled('more-samples')} data-tip="Double the samples, for a smoother uncertainty map" onclick={() => perform('more-samples')}>
        More samples
      </button>
    {/if}
  </section>
{/if}

{#if state.stack?.notes.length}
  <section aria-label="Notes">
    <ul class="small quiet">{#each state.stack.notes as note}<li>{plainWords(note)}</li>{/each}</ul>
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
