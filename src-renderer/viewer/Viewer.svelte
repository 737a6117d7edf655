<script lang="ts">
import ChartLine from '@lucide/svelte/icons/chart-line';
import Contrast from '@lucide/svelte/icons/contrast';
import Minus from '@lucide/svelte/icons/minus';
import Plus from '@lucide/svelte/icons/plus';
import SquareDashed from '@lucide/svelte/icons/square-dashed';
import { untrack } from 'svelte';
import { intersect } from '../../src-core/image/picture.ts';
import { player } from '../clip/player.svelte.ts';
import TimeLine from '../clip/TimeLine.svelte';
import { perform } from '../session/commands.ts';
import { percent } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';
import Popover from '../widgets/Popover.svelte';
import Segments from '../widgets/Segments.svelte';
import { camera } from './camera.svelte.ts';
import { Gestures } from './gestures.svelte.ts';
import Levels from './Levels.svelte';
import { lineAcrossView, patchInView } from './mark-keys.ts';
import Placeholder from './Placeholder.svelte';
import Readout from './Readout.svelte';
import Stage from './Stage.svelte';
import { type Mode, view } from './view.svelte.ts';

const MODES: { value: Mode; label: string; tip: string }[] = [
  { value: 'result', label: 'Result', tip: 'The posterior mean, beside one frame' },
  { value: 'uncertainty', label: 'Uncertainty', tip: 'How far each pixel may be from the truth' },
  { value: 'draws', label: 'Draws', tip: 'Images that all fit the frames. They need a run that has just finished.' },
  {
    value: 'residual',
    label: 'Residual',
    tip: 'What the model cannot explain. It needs a run that has just finished.',
  },
  { value: 'motion', label: 'Motion', tip: 'How each part of a frame moved. It needs a run that has just finished.' },
  {
    value: 'support',
    label: 'Support',
    tip: 'How many frames each place rests on. It needs a run that has just finished.',
  },
];

const LEAST_SHOWING = 0.15;
/** The divider's handle stays within reach. */
const LEAST_SPLIT = 0.02;

const { state } = session;
const gestures = new Gestures();
const previewed = $derived(state.trial?.ready ? state.trial.id : null);
const runId = $derived(state.run?.hasMean ? state.run.id : null);

$effect(() => {
  if (player.clip) camera.bounds = camera.subject = player.clip.plan.area;
  if (player.clip || !state.stack) return;
  const { run, stack } = state;
  const showsResult = run?.hasMean && view.tool !== 'region' && run.job.settings.roi === state.settings.roi;
  camera.bounds = stack.area;
  camera.subject = showsResult ? run.area : stack.area;
});

$effect(() => {
  if (runId !== null) untrack(revealResult);
});

$effect(() => (previewed === null ? undefined : untrack(revealPreview)));

/** A result that is out of view, or behind the frame's side of the divider, would look like no result. */
function revealResult(): void {
  view.blinking = false;
  if (!state.run) return;
  const { area } = state.run;
  const [left, right] = [area.x, area.x + area.width].map((x) => camera.toScreen({ x, y: 0 }).x);
  const showing = Math.min(right, camera.width) - Math.max(left, view.split * camera.width);
  if (showing > LEAST_SHOWING * camera.width && intersect(area, camera.seen).height > 0) return;
  camera.fit();
  view.split = 0.5;
}

/** Moves the divider off the preview. What it gives puts that back, unless the user has moved it since. */
function revealPreview(): () => void {
  const before = view.split;
  const edge = camera.toScreen(state.trial?.area ?? camera.centre).x / camera.width;
  const moved = Math.max(LEAST_SPLIT, Math.min(before, edge));
  view.split = moved;
  return () =>
    queueMicrotask(() => {
      if (view.split === moved) view.split = before;
    });
}

$effect(() => {
  if (session.busy && view.tool === 'region') view.tool = 'pan';
});

$effect(() => () => {
  view.reset();
  camera.fit();
});

/** The tool starts with a mark in view, and the picture takes the keys that move it. */
function toggleTool(tool: 'measure' | 'profile'): void {
  view.toggleTool(tool);
  if (view.tool === 'pan') return;
  if (tool === 'profile') view.line = lineAcrossView();
  else view.patch = patchInView();
  document.getElementById('picture')?.focus();
}

/** Esc closes only what is on top. */
function leaveTool({ key, defaultPrevented }: KeyboardEvent): void {
  const isCovered =
    defaultPrevented || state.incoming !== null || document.querySelector('dialog, [popover=auto]:popover-open');
  if (key === 'Escape' && view.tool !== 'pan' && !isCovered) view.toggleTool(view.tool);
}
</script>

<svelte:window onkeydown={leaveTool} />

<section aria-label="Viewer">
  <div class="row bar top">
    <Segments
      label="View"
      options={MODES.map((mode) => ({ ...mode, disabled: !view.offers(mode.value) }))}
      value={view.mode}
      onchange={(mode) => view.show(mode)}
    />
    <span class="grow"></span>
    {#if state.stack}
      <IconButton
        icon={SquareDashed}
        label="Measure a region"
        tip="Drag a rectangle, for its mean and how well that is known. It needs a run that has just finished."
        aria-pressed={view.tool === 'measure'}
        disabled={!view.offers('draws')}
        onclick={() => toggleTool('measure')}
      />
      <IconButton
        icon={ChartLine}
        label="Line profile"
        tip="Plot the values along a line, with their 95% band"
        aria-pressed={view.tool === 'profile'}
        disabled={player.clip !== null}
        onclick={() => toggleTool('profile')}
      />
      <Popover icon={Contrast} label="Levels" align="right"><Levels stack={state.stack} /></Popover>
    {/if}
  </div>

  {#if state.stack || player.clip}
    <Stage {gestures} />
    {#if player.clip}<TimeLine clip={player.clip} />{/if}
    <div class="row bar bottom small">
      <Readout pointer={gestures.pointer} />
      <IconButton icon={Minus} label="Zoom out" onclick={() => perform('zoom-out')} />
      <span class="zoom" data-testid="zoom">{percent(camera.zoom / view.actualZoom)}</span>
      <IconButton icon={Plus} label="Zoom in" onclick={() => perform('zoom-in')} />
      <button type="button" class="plain" onclick={() => perform('zoom-fit')}>Fit</button>
      <button type="button" class="plain" onclick={() => perform('zoom-actual')}>1:1</button>
    </div>
  {:else}
    <Placeholder />
  {/if}
</section>

<style>
section {
  flex: 1;
  min-height: 0;
  display: flex;
  flex-direction: column;
}
.bar {
  flex: none;
  gap: 2px;
}
.top {
  --segment-padding: clamp(5px, 1vw - 4px, 10px);
  height: 42px;
  padding: 0 8px;
}
@media (width < 1000px) {
  .top {
    --segment-padding: 4px;
    padding: 0 4px;
    font-size: 12px;
  }
}
.bottom {
  height: 32px;
  padding: 0 6px 0 12px;
}
.zoom {
  min-width: 42px;
  text-align: center;
}
</style>
