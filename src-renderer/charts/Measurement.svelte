<!-- The mean of the dragged rectangle, and how well it is known. -->
<script lang="ts">
import X from '@lucide/svelte/icons/x';
import { intersect, type Rectangle } from '../../src-core/image/picture.ts';
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { physicalLength, withDeviation } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import { thenFocusPicture } from '../viewer/focus-picture.ts';
import { latestOnly } from '../viewer/latest-only.ts';
import { view } from '../viewer/view.svelte.ts';
import IconButton from '../widgets/IconButton.svelte';

const MOST_SIDE = 512;

let text = $state('');
let asked = 0;

async function describe({ area, job }: RunSummary, patch: Rectangle): Promise<string> {
  const { scale } = job.settings;
  const { x, y, width, height } = intersect(patch, area);
  if (width * height === 0) return 'That is outside the result.';
  if (Math.max(width, height) * scale > MOST_SIDE)
    return `Choose a smaller one, of at most ${Math.floor(MOST_SIDE / scale)} frame pixels a side.`;
  const region = { x: (x - area.x) * scale, y: (y - area.y) * scale, width: width * scale, height: height * scale };
  const { mean, std, draws } = await api.measure(region);
  const values = mean.map(
    (value, channel) => `${mean.length > 1 ? `${'RGB'[channel]} ` : ''}${withDeviation(value, std[channel])}`,
  );
  const pixel = session.state.pixelSize;
  const size = pixel
    ? `${physicalLength(width * pixel[0])} × ${physicalLength(height * pixel[1])}`
    : `${width} × ${height} frame pixels`;
  return `${values.join(', ')} over ${size} at ${x}, ${y}, from ${draws} draws`;
}

const ask = latestOnly(
  async ({ run, patch, number }: { run: RunSummary; patch: Rectangle; number: number }) => {
    const answer = await describe(run, patch).catch((error: Error) => error.message);
    return number === asked ? answer : null;
  },
  (answer) => {
    if (answer) text = answer;
  },
);

$effect(() => {
  const { run } = session.state;
  const number = ++asked;
  if (!run || !view.offers('draws') || !view.patch) text = 'This needs a run that has just finished.';
  else {
    text = 'Drawing samples…';
    ask({ run, patch: view.patch, number });
  }
});
</script>

<div class="row small">
  <h2>Mean</h2>
  <p class="grow" role="status">{text}</p>
  <span class="quiet" data-tip="Drag a rectangle on the picture. Arrow keys move it, and with Shift they resize it.">Drag, or use the arrows</span>
  <IconButton icon={X} label="Close the measurement" onclick={thenFocusPicture(() => view.toggleTool('measure'))} />
</div>

<style>
div {
  min-height: 36px;
  padding: 0 6px 0 12px;
}
p {
  user-select: text;
}
@media (width < 1100px) {
  span {
    display: none;
  }
}
</style>
