<script lang="ts">
import Download from '@lucide/svelte/icons/download';
import Film from '@lucide/svelte/icons/film';
import Pause from '@lucide/svelte/icons/pause';
import Play from '@lucide/svelte/icons/play';
import Square from '@lucide/svelte/icons/square';
import StepForward from '@lucide/svelte/icons/step-forward';
import { type Component, tick } from 'svelte';
import type { Command } from '../../src-main/protocol/commands.ts';
import { api } from '../bridge/api.ts';
import { player } from '../clip/player.svelte.ts';
import { isEnabled, perform, shortcutText } from '../session/commands.ts';
import { session } from '../session/session.svelte.ts';

let mainButton = $state<HTMLElement>();
const status = $derived(session.state.run?.status);
const resting = $derived(status === 'paused' || status === 'pausing' || status === 'stepping');
const done = $derived(isEnabled('export') && (player.clip ? player.clip.status === 'finished' : !session.stale));
const continues = $derived(player.clip?.status === 'stopped' && !session.busy);

/** One button starts, pauses and resumes, so that it keeps the keyboard's focus through a run. */
const main = $derived.by((): Parameters<typeof action> => {
  if (!session.busy || session.state.clipProgress)
    return [
      'start',
      Play,
      'Start',
      'Reconstruct one picture with these settings',
      !done && !continues && !session.busy,
    ];
  if (resting && status !== 'stepping') return ['pause-or-resume', Play, 'Resume', 'Go on with the run', true];
  return ['pause-or-resume', Pause, 'Pause', 'Hold the run where it is', false];
});

// A run removes or disables controls. The keyboard goes from those to the button that is always there.
$effect.pre(() => {
  void [status, session.busy];
  const focused = document.activeElement;
  void tick().then(() => {
    if (focused && (!focused.isConnected || focused.matches(':disabled'))) mainButton?.querySelector('button')?.focus();
  });
});
</script>

{#snippet action(command: Command, Icon: Component<{ size?: number }>, label: string, tip: string, primary: boolean)}
  {@const keys = shortcutText(command)}
  <button
    type="button"
    class:primary
    class:idle={session.busy && (command === 'every-frame' || command === 'export')}
    aria-disabled={!isEnabled(command)}
    data-tip={keys ? `${tip} (${keys})` : tip}
    onclick={() => perform(command)}
  >
    <Icon size={14} />{label}
  </button>
{/snippet}

{#if resting}{@render action('step', StepForward, 'One sweep', 'Go on to the end of the next sweep, and pause again', false)}{/if}
{#if continues}
  <button type="button" class="primary" data-tip="Make the rest of the clip, with the settings that began it" onclick={() => session.attempt(api.resumeClip())}>
    <StepForward size={14} />Continue
  </button>
{:else if session.busy}
  {@render action('stop', Square, 'Stop', 'End now, and keep what there is', false)}
{/if}
<span class="row" bind:this={mainButton}>{@render action(main[0], main[1], main[2], main[3], main[4])}</span>
{@render action('every-frame', Film, 'Every frame', 'Make every frame sharper, as a clip', false)}
{@render action('export', Download, 'Export', 'Save a picture to share, and the data', done)}

<style>
button {
  flex: none;
  min-width: 96px;
}
/* A run's own buttons need the room. */
@media (width < 1100px) {
  .idle {
    display: none;
  }
}
</style>
