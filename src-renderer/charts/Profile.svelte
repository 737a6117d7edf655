<script lang="ts">
import Download from '@lucide/svelte/icons/download';
import X from '@lucide/svelte/icons/x';
import { micrometresAlong } from '../../src-core/image/scale-bar.ts';
import type { Point, ProfilePoint } from '../../src-main/protocol/requests.ts';
import { api } from '../bridge/api.ts';
import { session } from '../session/session.svelte.ts';
import { thenFocusPicture } from '../viewer/focus-picture.ts';
import { latestOnly } from '../viewer/latest-only.ts';
import { view } from '../viewer/view.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';
import LineChart, { type Series } from './LineChart.svelte';

const DEVIATIONS_FOR_95_PERCENT = 1.96;

let { line }: { line: { from: Point; to: Point } } = $props();
let profile = $state.raw<readonly ProfilePoint[]>([]);

const micrometres = $derived(micrometresAlong(session.state.pixelSize, line));
const ask = latestOnly(api.profile, (points) => {
  profile = points ?? [];
});

$effect(() => {
  void session.state.run?.id;
  const request = { ...line, frame: view.frame };
  ask(request);
  return session.listen((event) => event.type === 'estimate' && ask(request));
});

function plot(style: Series['style'], value: (point: ProfilePoint) => number | null): Series {
  return { style, points: profile.map((point) => ({ x: point.distance * (micrometres ?? 1), y: value(point) })) };
}

function bound(side: number): (point: ProfilePoint) => number | null {
  return ({ mean, std }) => (mean === null || std === null ? null : mean + side * DEVIATIONS_FOR_95_PERCENT * std);
}

const series = $derived([
  plot('main', ({ mean }) => mean),
  plot('faint', ({ frame }) => frame),
  plot('edge', bound(-1)),
  plot('band', bound(1)),
]);
</script>

<div class="row heading small">
  <h2>{session.state.stack?.colour ? 'Profile of green' : 'Profile'}</h2>
  <span class="key main"></span><span class="quiet">Result, 95% band</span>
  <span class="key"></span><span class="quiet">One frame</span>
  <span class="quiet grow clipped hint">Drag or use the arrows;</span>
  <span class="quiet">in {micrometres ? 'µm' : 'px'}</span>
  <IconButton icon={Download} label="Export the profile" onclick={() => session.attempt(api.exportProfile({ ...line, frame: view.frame }))} />
  <IconButton icon={X} label="Close the profile" onclick={thenFocusPicture(() => view.toggleTool('profile'))} />
</div>
<div class="chart"><LineChart label="Values at {profile.length} points along the line" {series} tight /></div>

<style>
.heading {
  gap: 6px;
  height: 36px;
  padding: 0 6px 0 12px;
  white-space: nowrap;
}
.key {
  width: 12px;
  height: 2px;
  margin-left: 8px;
  background: var(--quiet);
}
.main {
  background: var(--accent);
}
.hint {
  text-align: right;
}
@media (max-width: 1100px) {
  .hint {
    visibility: hidden;
  }
}
.chart {
  display: flex;
  height: var(--chart-height);
  padding: 0 12px 6px;
}
</style>
