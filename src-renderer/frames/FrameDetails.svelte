<script lang="ts">
import RotateCcw from '@lucide/svelte/icons/rotate-ccw';
import X from '@lucide/svelte/icons/x';
import { centreOf, regionAround } from '../../src-core/image/regions.ts';
import { formatRegion, parseRegion } from '../../src-core/settings/values.ts';
import { api } from '../bridge/api.ts';
import { changeSettings } from '../controls/change-settings.ts';
import { percent, signed, significant } from '../session/format.ts';
import { withoutUploadFolder } from '../session/plain-words.ts';
import { session } from '../session/session.svelte.ts';
import { thenFocusPicture } from '../viewer/focus-picture.ts';
import IconButton from '../widgets/IconButton.svelte';
import NumberInput from '../widgets/NumberInput.svelte';
import type { Row } from './rows.ts';

let { row, onclose }: { row: Row; onclose(): void } = $props();
const edited = $derived(session.state.choices.motion.some(({ name }) => name === row.name));
const reference = $derived(session.state.stack?.frames[session.state.alignment?.reference ?? 0].name ?? '');
const shift = $derived(row.motion?.shift ?? [0, 0]);

function setShift(next: [number, number] | null): void {
  void session.attempt(api.setShift({ number: row.number, shift: next }));
}

/** A region that follows a subject goes where that is in the new reference. */
function useAsReference(): void {
  const { alignment, settings, stack } = session.state;
  if (!alignment?.isFollowed || !settings.roi || !stack || row.reason) {
    changeSettings({ reference: row.number });
    return;
  }
  const region = parseRegion(settings.roi);
  const [x, y] = centreOf(region);
  const moved = regionAround([x - shift[0], y - shift[1]], region, stack.wholeSize);
  changeSettings({ reference: row.number, roi: formatRegion(moved) });
}
</script>

<section class="small" aria-label="Selected frame">
  <div class="row title">
    <h2 class="clipped grow" data-tip={row.label}>{row.label}</h2>
    <IconButton icon={X} label="Back to the reference" onclick={thenFocusPicture(() => onclose())} />
  </div>
  {#if row.reason}<p>{row.reason}</p>{/if}
  {#if row.motion && !row.excluded}
    <fieldset class="row" disabled={session.busy || row.isReference} aria-label="Shift">
      <span class="quiet grow" data-tip="How far this frame lies from the reference, {withoutUploadFolder(reference)}, in pixels. Type to correct it.">Shift</span>
      {#if edited}<IconButton icon={RotateCcw} label="Use the measured shift" onclick={() => setShift(null)} />{/if}
      <NumberInput aria-label="Shift across" shown={shift[0].toFixed(3)} onchange={(dx) => setShift([dx, shift[1]])} />
      <NumberInput aria-label="Shift down" shown={shift[1].toFixed(3)} onchange={(dy) => setShift([shift[0], dy])} />
    </fieldset>
  {/if}
  {#if row.motion && !row.reason}
    <dl class="figures">
      <dt>Rotation</dt>
      <dd>{signed(row.motion.degrees)}°</dd>
      <dt>Zoom</dt>
      <dd>{row.motion.zoom.toFixed(4)}</dd>
      <dt data-tip="Its brightness, as a multiple of the reference's.">Gain</dt>
      <dd>{row.motion.gain.toFixed(3)}</dd>
      <dt data-tip="Its rms difference from the reference, once aligned.">Residual</dt>
      <dd>{significant(row.motion.residual)}</dd>
      <dt data-tip="Compared with the sharpest frame.">Sharpness</dt>
      <dd>{percent(row.motion.sharpness)}</dd>
    </dl>
  {/if}
  {#if row.index !== null && !row.isReference && !row.excluded}
    <button type="button" disabled={session.busy} onclick={useAsReference}>
      Use as reference
    </button>
  {/if}
</section>

<style>
section {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 6px;
  padding: 6px 14px 12px;
  border-top: 1px solid var(--line);
}
.title {
  margin-right: -7px;
}
p {
  overflow-wrap: anywhere;
}
fieldset {
  gap: 4px;
  min-width: 0;
  margin: 0;
  padding: 0;
  border: 0;
}
section > button {
  height: 26px;
  margin-top: 2px;
}
</style>
