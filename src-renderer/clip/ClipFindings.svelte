<!-- What was measured on the shot that is on show. -->
<script lang="ts">
import { significant } from '../session/format.ts';
import { type PlayableClip, player } from './player.svelte.ts';

let { clip }: { clip: PlayableClip } = $props();
const { frames } = $derived(clip.plan);
const shots = $derived(frames[frames.length - 1].shot);
const shot = $derived(player.shot);
</script>

{#if shot}
  <section aria-label="Measured">
    <h2>Measured{shots > 1 ? ` on shot ${frames[player.frame].shot} of ${shots}` : ''}</h2>
    <dl class="figures">
      {#if shot.noiseStd !== null}
        <dt data-tip="The standard deviation of the noise in the shot's first frame, in the frames' own units.">Noise</dt>
        <dd>{significant(shot.noiseStd)}</dd>
      {/if}
      {#if shot.blurSigma !== null}
        <dt data-tip="The width (σ) of the optics' blur, in frame pixels. One blur serves every frame of a shot.">Blur</dt>
        <dd>{shot.blurSigma.toFixed(2)} px</dd>
      {/if}
      {#if shot.resolution}
        <dt data-tip="The period of the finest waves that the frames hold, in frame pixels. One frame holds none under 2.">Resolution</dt>
        <dd>{shot.resolution.period.toFixed(2)} px</dd>
      {/if}
    </dl>
  </section>
{/if}

<style>
section {
  display: grid;
  gap: 8px;
  padding: 12px 14px;
  border-top: 1px solid var(--line);
}
</style>
