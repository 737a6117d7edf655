<!-- The few choices that a clip has beyond the settings, and what it will take. -->
<script lang="ts">
import { clipBytes, formatBytes } from '../../src-core/sequence/clip-size.ts';
import { resolveSequenceSettings, sequenceSchema } from '../../src-core/sequence/sequence-settings.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { chooseFrames, formatTime, type Timed } from '../../src-core/settings/times.ts';
import { parseRegion } from '../../src-core/settings/values.ts';
import { api } from '../bridge/api.ts';
import { listInput } from '../frames/whole-input.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { counted } from '../session/format.ts';
import { plainWords } from '../session/plain-words.ts';
import { session } from '../session/session.svelte.ts';
import Dialog from '../widgets/Dialog.svelte';
import { unsavedClipText } from './clip-text.ts';

const { settings, choices, clip } = session.state;
// The dialog may open while the frames are still being read.
const { stack, channels, fault } = $derived(session.state);
const last = clip?.options ?? { ...resolveSequenceSettings({}), allChannels: false };
const needsAll = $derived(channels > 1 && !stack && fault !== null && settings.channel === undefined);
const help = $props.id();

let range = $state((clip && clip.job.settings.frames === settings.frames ? clip.options.range : settings.frames) ?? '');
let length = $state(String(last.window));
let stabilise = $state(last.stabilise);
let allChannels = $derived(needsAll || last.allChannels);
let input = $state.raw<readonly Timed[] | null>(null);
let refusal = $state('');

const messageOf = (error: unknown): string => plainWords((error as Error).message);

listInput().then(
  (all) => (input = all),
  (error: unknown) => (refusal = messageOf(error)),
);

const unticked = $derived.by(() => {
  const numbers = new Map(
    [...(stack?.frames ?? []), ...(stack?.leftOut ?? [])].map(({ name, number }) => [name, number]),
  );
  return new Set(choices.excluded.flatMap(({ name, number, cut }) => (cut ? [] : (numbers.get(name) ?? number))));
});
const window = $derived(sequenceSchema.shape.window.safeParse(Number(length)));
const chosen = $derived.by((): { frames: readonly Timed[]; problem?: string } => {
  if (!input) return { frames: [] };
  try {
    const { frames: typed } = resolveSettings({ frames: range.trim() || undefined }, () => 'The frames');
    const inRange = typed ? chooseFrames(typed, input, stack?.name ?? 'the input') : input;
    const frames = inRange.filter(({ number }) => !unticked.has(number));
    return frames.length > 0 ? { frames } : { frames, problem: 'All of these frames are left out.' };
  } catch (error) {
    return { frames: [], problem: messageOf(error) };
  }
});
const problem = $derived(
  chosen.problem ?? (window.success ? refusal : `The window ${window.error.issues[0].message}.`),
);

const outline = $derived.by(() => {
  const { frames } = chosen;
  if (frames.length === 0) return 'Listing the frames…';
  const [from, to] = [frames[0], frames[frames.length - 1]].map(({ time, number }) =>
    time === undefined ? `frame ${number}` : formatTime(time),
  );
  const which = `${counted(frames.length, 'frame')}, from ${from} to ${to}`;
  if (!stack) return `${which}.`;
  const { scale, roi } = settings;
  const size = roi ? parseRegion(roi) : stack.wholeSize;
  const bytes = clipBytes(size, scale, (stack.colour ? 3 : 1) * (allChannels ? channels : 1), frames.length);
  return `${which}, each of ${scale * size.width} × ${scale * size.height} pixels. They take about ${formatBytes(bytes)} of disk.`;
});

function close(): void {
  dialogs.open = null;
}

async function start(): Promise<void> {
  const { clip, unsavedClip } = session.state;
  if (!window.success) return;
  if (clip && unsavedClip) {
    const text = `${unsavedClipText(clip)} The new one takes its place.`;
    if (!(await dialogs.ask({ title: 'Replace this clip?', text, answers: ['Replace'] }))) return;
  }
  try {
    await api.startClip({ window: window.data, stabilise, allChannels, range: range.trim() || null });
    close();
  } catch (error) {
    refusal = messageOf(error);
  }
}
</script>

<Dialog title="Every frame" width={480} onclose={close} onsubmit={start}>
  <p class="quiet">Each frame gets its own sharper picture, from its neighbours, with the scale, the region and the other settings as they are.</p>
  <div class="fields">
    <label for="{help}-range">Frames</label>
    <input
      id="{help}-range"
      type="text"
      spellcheck="false"
      placeholder="All"
      aria-describedby="{help}-of-range"
      aria-invalid={chosen.problem !== undefined}
      bind:value={range}
    />
    <p id="{help}-of-range" class="quiet small">Such as 1-50, or 0:05-0:08.</p>
    <label for="{help}-window">Window</label>
    <input id="{help}-window" type="text" inputmode="numeric" aria-describedby="{help}-of-window" aria-invalid={!window.success} bind:value={length} />
    <p id="{help}-of-window" class="quiet small">Frames for each result. More take out more noise; fewer suit fast change.</p>
  </div>
  <div class="option">
    <label class="row"><input type="checkbox" aria-describedby="{help}-of-view" bind:checked={stabilise} />Stabilise</label>
    <p id="{help}-of-view" class="quiet small">
      Holds the {settings.reference === undefined ? 'first' : 'reference'} frame's view, against drift or a shaky hand.
    </p>
  </div>
  {#if channels > 1}
    <div class="option">
      <label class="row"><input type="checkbox" aria-describedby="{help}-of-all" disabled={needsAll} bind:checked={allChannels} />All {channels} channels</label>
      <p id="{help}-of-all" class="quiet small">The TIFFs get them all. The clearest is shown, and makes the video.</p>
    </div>
  {/if}
  <p class="outline" class:problem role="status">{problem || outline}</p>
  {#snippet buttons()}
    <button type="button" onclick={close}>Cancel</button>
    <button type="submit" class="primary" disabled={chosen.frames.length === 0 || !window.success || session.busy}>Make the clip</button>
  {/snippet}
</Dialog>

<style>
.fields {
  display: grid;
  grid-template-columns: auto 110px 1fr;
  align-items: center;
  gap: 10px;
}
.option p {
  margin-left: 22px;
}
.outline {
  min-height: calc(2lh + 13px);
  padding-top: 12px;
  border-top: 1px solid var(--line);
}
.problem {
  color: var(--danger);
}
</style>
