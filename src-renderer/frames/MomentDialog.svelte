<!-- Scrubs through the whole input, and takes the frames around one moment. -->
<script lang="ts">
import ChevronLeft from '@lucide/svelte/icons/chevron-left';
import ChevronRight from '@lucide/svelte/icons/chevron-right';
import { untrack } from 'svelte';
import { clamp } from '../../src-core/numeric/statistics.ts';
import { formatTime, referenceByTime, type Timed } from '../../src-core/settings/times.ts';
import { api } from '../bridge/api.ts';
import { changeSettings } from '../controls/change-settings.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { plainWords } from '../session/plain-words.ts';
import { session } from '../session/session.svelte.ts';
import { latestOnly } from '../viewer/latest-only.ts';
import { toImageData } from '../viewer/tile-cache.ts';
import { view } from '../viewer/view.svelte.ts';
import Dialog from '../widgets/Dialog.svelte';
import IconButton from '../widgets/IconButton.svelte';
import NumberInput from '../widgets/NumberInput.svelte';
import { settingsFor } from './moment-settings.ts';
import { listInput } from './whole-input.ts';

const SIZE = { width: 640, height: 360 };
const USUAL_REACH = 7;

const { stack, alignment } = session.state;
let frames = $state.raw<readonly Timed[]>([]);
let number = $state(stack?.frames[alignment?.reference ?? 0]?.number ?? 1);
let reach = $state(USUAL_REACH);
let painted = $state(0);
let problem = $state('');
let canvas: HTMLCanvasElement;

const moment = $derived(frames[number - 1]);
const chosen = $derived(frames.slice(Math.max(0, number - 1 - reach), number + reach));
const label = (frame?: Timed): string =>
  frame?.time === undefined ? String(frame?.number ?? '') : formatTime(frame.time);

function complain(error: unknown): void {
  problem = plainWords((error as Error).message);
}

listInput().then((all) => (frames = all), complain);

const paint = latestOnly(
  async (wanted: number) => {
    const tone = session.state.stack ? view.tone : null;
    return { wanted, bytes: await api.glimpse({ number: wanted, tone, ...SIZE }).catch(complain) };
  },
  (answer) => {
    if (answer?.bytes) problem = '';
    const image = answer?.bytes ? toImageData(answer.bytes, SIZE.width) : new ImageData(SIZE.width, SIZE.height);
    canvas?.getContext('2d')?.putImageData(image, 0, 0);
    painted = answer?.wanted ?? 0;
  },
);

$effect(() => {
  if (moment) untrack(() => paint(moment.number));
});

function goTo(wanted: number): void {
  number = clamp(wanted, 1, frames.length);
}

function goToTyped(field: HTMLInputElement): void {
  const typed = field.value.trim();
  if (typed === label(moment)) return;
  try {
    const time = typed.replace(/^(\d*)[.,](\d+)s?$/, '$1.$2s');
    const found = /^\d+$/.test(typed)
      ? Number(typed)
      : referenceByTime({ reference: time }, frames, stack?.name ?? 'the input')?.number;
    problem = found === undefined ? 'Type a time, such as 1.3s or 0:05, or a frame number.' : '';
    goTo(found ?? number);
  } catch (error) {
    complain(error);
  }
  field.value = label(moment);
}

/** Enter in a field takes what was typed, and leaves the dialog open. */
function onkeydown(event: KeyboardEvent & { currentTarget: HTMLInputElement }): void {
  if (event.key !== 'Enter') return;
  event.preventDefault();
  event.currentTarget.dispatchEvent(new Event('change', { bubbles: true }));
}

function close(): void {
  dialogs.open = null;
}

function take(): void {
  changeSettings(settingsFor(frames, chosen, moment));
  view.selected = null;
  close();
}
</script>

<Dialog title="Find a moment" width={SIZE.width + 42} onclose={close} onsubmit={take}>
  <div class="screen" role="img" aria-label="Frame {painted || number}" aria-busy={painted !== number}>
    <canvas bind:this={canvas} {...SIZE}></canvas>
  </div>
  <div class="row">
    <IconButton icon={ChevronLeft} label="Previous frame" disabled={!moment} onclick={() => goTo(number - 1)} />
    <input
      class="grow"
      type="range"
      aria-label="Moment"
      aria-valuetext={label(moment)}
      min="1"
      max={Math.max(number, frames.length)}
      disabled={!moment}
      bind:value={number}
    />
    <IconButton icon={ChevronRight} label="Next frame" disabled={!moment} onclick={() => goTo(number + 1)} />
    <input
      class="time"
      type="text"
      aria-label="Time or frame number"
      spellcheck="false"
      value={label(moment)}
      onchange={({ currentTarget }) => goToTyped(currentTarget)}
      {onkeydown}
    />
  </div>
  <div class="row">
    <span class="grow quiet" role="status">
      {#if problem}{problem}
      {:else if moment}
        Frame {number.toLocaleString('en')} of {frames.length.toLocaleString('en')} will be the reference, and
        {label(chosen[0])} to {label(chosen.at(-1))} the range.
      {:else}Listing the frames…{/if}
    </span>
    <span>Frames on each side</span>
    <NumberInput aria-label="Frames on each side" shown={String(reach)} onchange={(value) => (reach = Math.max(0, Math.round(value)))} {onkeydown} />
  </div>
  {#snippet buttons()}
    <button type="button" onclick={close}>Cancel</button>
    <button type="submit" class="primary" disabled={!moment || session.busy}>Use this moment</button>
  {/snippet}
</Dialog>

<style>
.screen {
  overflow: hidden;
  border-radius: 7px;
  background: var(--surround);
}
canvas {
  display: block;
  width: 100%;
}
.time {
  width: 96px;
  text-align: right;
}
</style>
