<!-- Chooses between the still and the clip, and goes to whichever the user's last step was about. -->
<script lang="ts">
import { untrack } from 'svelte';
import { session } from '../session/session.svelte.ts';
import { view } from '../viewer/view.svelte.ts';
import Segments from '../widgets/Segments.svelte';
import { player } from './player.svelte.ts';

const OPTIONS = [
  { value: 'still', label: 'Still', tip: 'The one picture that Start makes' },
  { value: 'clip', label: 'Clip', tip: 'The pictures that Every frame makes' },
];

const { state } = session;
const isMaking = $derived(state.clipProgress !== null);
const wantsStill = $derived((state.busy && !isMaking) || view.tool !== 'pan' || view.blinking || view.showsQuality);
const trial = $derived(state.trial?.id);

function show(isClip: boolean): void {
  player.showsClip = isClip;
  player.playing = false;
  if (!isClip) return;
  if (view.tool !== 'pan') view.toggleTool(view.tool);
  view.blinking = view.showsQuality = false;
}

$effect(() => {
  if (!isMaking) return;
  player.reset();
  untrack(() => show(true));
});

$effect(() => {
  if (wantsStill) untrack(() => show(false));
});

$effect(() => {
  if (trial !== undefined) untrack(() => show(false));
});

// A click in the list of frames goes to that frame's result, or to the frame itself if it has none.
$effect(() => {
  const { selected } = view;
  untrack(() => {
    const { clip } = player;
    if (!clip || selected === null) return;
    const index = clip.plan.frames.findIndex(({ number }) => number === selected);
    if (index >= 0 && index < clip.done) player.goTo(index);
    else show(false);
  });
});

$effect(() => () => player.reset());
</script>

{#if player.offered}
  <Segments label="Still or clip" options={OPTIONS} value={player.showsClip ? 'clip' : 'still'} onchange={(value) => show(value === 'clip')} />
{/if}
