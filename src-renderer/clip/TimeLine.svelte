<!-- Plays a clip, and steps through it. -->
<script lang="ts">
import ChevronLeft from '@lucide/svelte/icons/chevron-left';
import ChevronRight from '@lucide/svelte/icons/chevron-right';
import Pause from '@lucide/svelte/icons/pause';
import Play from '@lucide/svelte/icons/play';
import { formatTime } from '../../src-core/settings/times.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';
import { type PlayableClip, player } from './player.svelte.ts';

const SPEEDS = { Slowest: 0.1, Quarter: 0.25, Half: 0.5, Normal: 1, Double: 2 };
const STEPS: Readonly<Record<string, number | undefined>> = { ',': -1, '.': 1 };

let { clip }: { clip: PlayableClip } = $props();
const frames = $derived(clip.plan.frames);
const shown = $derived(frames[player.frame]);
const last = $derived(frames[frames.length - 1]);
const cuts = $derived(
  frames.flatMap(({ shot }, index) => (index > 0 && shot !== frames[index - 1].shot ? [index] : [])),
);
const label = ({ number, time }: (typeof frames)[number]): string =>
  `Frame ${number}${time === undefined ? '' : ` at ${formatTime(time)}`}`;
const placeOf = (index: number): string => `${100 * Math.min(1, index / Math.max(1, frames.length - 1))}%`;

function scrub({ currentTarget }: Event & { currentTarget: HTMLInputElement }): void {
  player.goTo(currentTarget.valueAsNumber);
  // The thumb stays among the finished frames.
  currentTarget.valueAsNumber = player.frame;
}

function onkeydown(event: KeyboardEvent): void {
  const { key, target } = event;
  const within = (selector: string): boolean => target instanceof Element && target.closest(selector) !== null;
  if (
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    dialogs.open ||
    dialogs.question ||
    within('input[type=text], select')
  )
    return;
  const step = STEPS[key];
  // Elsewhere, the space bar presses what has the focus.
  const toggles = key === 'k' || (key === ' ' && !within('button, summary, [role=grid], input:not([type=range])'));
  if (step) player.goTo(player.frame + step);
  else if (toggles) player.togglePlaying();
  else return;
  event.preventDefault();
}
</script>

<svelte:window {onkeydown} />

<div class="row bar" role="group" aria-label="Clip">
  <IconButton icon={ChevronLeft} label="Previous frame" tip="Previous frame (,)" onclick={() => player.goTo(player.frame - 1)} />
  <IconButton
    icon={player.playing ? Pause : Play}
    label={player.playing ? 'Pause the clip' : 'Play the clip'}
    tip="Play or pause (Space or K)"
    disabled={clip.done < 2}
    onclick={() => player.togglePlaying()}
  />
  <IconButton icon={ChevronRight} label="Next frame" tip="Next frame (.)" onclick={() => player.goTo(player.frame + 1)} />
  <div class="grow line">
    <div class="track">
      <span class="made" style:width={clip.done === frames.length ? '100%' : placeOf(clip.done - 1)}></span>
      {#each cuts as index (index)}<span class="cut" style:left={placeOf(index - 0.5)}></span>{/each}
    </div>
    <input
      type="range"
      aria-label="Time line"
      aria-valuetext={label(shown)}
      min="0"
      max={frames.length - 1}
      value={player.frame}
      onfocus={() => (player.playing = false)}
      oninput={scrub}
    />
  </div>
  <span class="small place" data-testid="clip-place" style:min-width="{label(last).length}ch">{label(shown)}</span>
  <select class="small" aria-label="Speed" data-tip="The speed of playing" bind:value={player.speed}>
    {#each Object.entries(SPEEDS) as [name, speed]}<option value={speed}>{name}</option>{/each}
  </select>
</div>

<style>
.bar {
  flex: none;
  gap: 2px;
  height: 40px;
  padding: 0 8px 0 6px;
  border-bottom: 1px solid var(--line);
}
.line {
  --thumb: 14px;
  position: relative;
  height: 24px;
  margin: 0 6px;
}
.track {
  position: absolute;
  inset: 10px calc(var(--thumb) / 2);
  border-radius: 2px;
  background: var(--outline);
}
.track span {
  position: absolute;
  inset-block: 0;
}
.made {
  border-radius: 2px;
  background: var(--accent);
}
.track .cut {
  inset-block: -4px;
  width: 2px;
  margin-left: -1px;
  background: var(--text);
}
input {
  appearance: none;
  position: absolute;
  width: 100%;
  height: 100%;
  margin: 0;
  border-radius: 6px;
  background: none;
  cursor: pointer;
}
input::-webkit-slider-thumb {
  appearance: none;
  width: var(--thumb);
  height: var(--thumb);
  border-radius: 50%;
  background: var(--text);
}
input::-moz-range-thumb {
  width: var(--thumb);
  height: var(--thumb);
  border: 0;
  border-radius: 50%;
  background: var(--text);
}
.place {
  margin-right: 6px;
  white-space: nowrap;
}
</style>
