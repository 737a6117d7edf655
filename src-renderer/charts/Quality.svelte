<!-- Each frame's sharpness, with a cut-off to drag, and the range of frames that is read. -->
<script lang="ts">
import X from '@lucide/svelte/icons/x';
import { untrack } from 'svelte';
import { clamp } from '../../src-core/numeric/statistics.ts';
import { chooseFrames, type Timed } from '../../src-core/settings/times.ts';
import { api } from '../bridge/api.ts';
import { changeSettings } from '../controls/change-settings.ts';
import { listInput } from '../frames/whole-input.ts';
import { session } from '../session/session.svelte.ts';
import { thenFocusPicture } from '../viewer/focus-picture.ts';
import { latestOnly } from '../viewer/latest-only.ts';
import { view } from '../viewer/view.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';
import Segments from '../widgets/Segments.svelte';
import { barsPath, heightScale, type Rated } from './quality.ts';

const ORDERS = [
  { value: 'time', label: 'In time' },
  { value: 'sorted', label: 'Sorted' },
];

let order = $state('time');
let dragging = false;
let listed = $state.raw<readonly Timed[]>([]);
/** It stays while the frames are read anew. */
let ranked = $state.raw<readonly Rated[]>([]);
/** Those that a trim has dropped stay in the graph, so that it can be dragged back. */
let seen = $state.raw<readonly Rated[]>([]);
const total = $derived(ranked.reduce((most, { number }) => Math.max(most, number), listed.length || 1));
const range = $derived(rangeIn(listed.length > 0 ? listed : (session.state.stack?.frames ?? [])));
let first = $derived(range.first);
let last = $derived(range.last);
const used = $derived(session.state.alignment?.frames.filter((frame) => frame.used).length ?? ranked.length);
/** The cut that is being dragged, or is on its way. */
let wanted = $state<number | null>(null);
const kept = $derived(wanted ?? used);
const heightOf = $derived(heightScale(seen));
const cut = $derived(heightOf(ranked[kept - 1]?.sharpness ?? 1));

const send = latestOnly(
  async (count: number) => {
    await session.attempt(api.cutFrames({ count }));
    return count;
  },
  (count) => {
    if (count === wanted && !dragging) wanted = null;
  },
);

$effect(() => {
  const { alignment, settings } = session.state;
  if (!alignment) return;
  const numbers = new Set(alignment.ranking.map(({ number }) => number));
  const trimmed = settings.frames === undefined ? [] : untrack(() => seen).filter(({ number }) => !numbers.has(number));
  [ranked, seen] = [alignment.ranking, [...alignment.ranking, ...trimmed]];
});

$effect(() => {
  void session.state.inputs;
  listInput().then(
    (all) => (listed = all),
    // The frames that were read still give a graph.
    () => undefined,
  );
});

/** A range that chooses nothing is reported by the reading. */
function rangeIn(frames: readonly Timed[]): { first: number; last: number } {
  try {
    const chosen = chooseFrames(session.state.settings.frames ?? '1-', frames, '');
    return { first: chosen[0].number, last: chosen[chosen.length - 1].number };
  } catch {
    return { first: 1, last: total };
  }
}

function pathOf(frames: readonly Rated[]): string {
  const inTime = order === 'time';
  const bars = frames.map(({ number, sharpness }, rank) => [inTime ? number - 1 : rank, heightOf(sharpness)] as const);
  return barsPath(bars, inTime ? total : ranked.length);
}

function drag(event: PointerEvent & { currentTarget: HTMLElement }): void {
  if (event.type === 'pointerdown' && !session.busy) {
    dragging = true;
    event.currentTarget.setPointerCapture(event.pointerId);
  }
  if (!dragging) return;
  const box = event.currentTarget.getBoundingClientRect();
  const height = (box.bottom - event.clientY) / box.height;
  wanted = Math.max(1, ranked.filter(({ sharpness }) => heightOf(sharpness) >= height).length);
}

function commitCut(): void {
  dragging = false;
  if (session.busy) wanted = null;
  else send(kept);
}

function nudge(event: KeyboardEvent): void {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!step || session.busy) return;
  event.preventDefault();
  wanted = clamp(kept + step, 1, ranked.length);
  commitCut();
}

function commitRange(): void {
  const [from, to] = [Math.min(first, last), Math.max(first, last)];
  const { stack, alignment, settings } = session.state;
  const isNamed = settings.reference !== undefined && settings.reference !== 'sharpest';
  const reference = isNamed && alignment ? stack?.frames[alignment.reference] : undefined;
  const cutAway = reference && (reference.number < from || reference.number > to);
  changeSettings({ frames: from > 1 || to < total ? `${from}-${to}` : null, ...(cutAway && { reference: null }) });
}
</script>

<div class="row heading small">
  <h2>Frame quality</h2>
  <span class="quiet grow clipped">The sharpest {kept.toLocaleString('en')} of {ranked.length.toLocaleString('en')}.</span>
  <Segments label="Order" options={ORDERS} value={order} onchange={(value) => (order = value)} />
  <IconButton icon={X} label="Close the graph" onclick={thenFocusPicture(() => (view.showsQuality = false))} />
</div>
<div
  class="graph"
  data-tip="Drag the line: frames below it are left out"
  role="slider"
  tabindex="0"
  aria-label="Sharpest frames to keep"
  aria-orientation="vertical"
  aria-valuemin={1}
  aria-valuemax={ranked.length}
  aria-valuenow={kept}
  onpointerdown={drag}
  onpointermove={drag}
  onpointerup={() => dragging && commitCut()}
  onkeydown={nudge}
>
  <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
    <path d={pathOf(order === 'time' ? seen : ranked)} />
    <path class="kept" d={pathOf(ranked.slice(0, kept).filter(({ number }) => number >= first && number <= last))} />
    <path class="cut" d="M0 {1 - cut}H1" />
  </svg>
</div>
<fieldset class="row small" disabled={session.busy} aria-label="Range of frames">
  <!-- A slider cuts its value to its end, and does not take it up again when that moves out. -->
  {#key total}
    <span class="quiet end">From {first}</span>
    <input class="grow" type="range" aria-label="First frame" min="1" max={total} bind:value={first} onchange={commitRange} />
    <span class="quiet end">to {last}</span>
    <input class="grow" type="range" aria-label="Last frame" min="1" max={total} bind:value={last} onchange={commitRange} />
  {/key}
</fieldset>

<style>
.heading {
  height: 36px;
  padding: 0 6px 0 12px;
  white-space: nowrap;
}
.graph {
  height: calc(var(--chart-height) - 24px);
  margin: 0 12px;
  cursor: ns-resize;
  touch-action: none;
}
svg {
  display: block;
  width: 100%;
  height: 100%;
  fill: var(--outline);
}
.kept {
  fill: var(--accent);
}
.cut {
  stroke: var(--text);
  stroke-width: 1.5;
  vector-effect: non-scaling-stroke;
}
fieldset {
  min-width: 0;
  margin: 0;
  padding: 4px 12px 6px;
  border: 0;
}
.end {
  min-width: 62px;
}
</style>
