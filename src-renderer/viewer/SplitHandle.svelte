<script lang="ts">
import ChevronsLeftRight from '@lucide/svelte/icons/chevrons-left-right';
import { view } from './view.svelte.ts';

const KEY_STEPS: Record<string, number | undefined> = { ArrowLeft: -0.04, ArrowRight: 0.04, Home: -1, End: 1 };

type HandleEvent = PointerEvent & { currentTarget: HTMLElement };

function moveTo(share: number): void {
  view.split = Math.min(1, Math.max(0, share));
}

function drag({ currentTarget, pointerId, clientX }: HandleEvent): void {
  const stage = currentTarget.parentElement?.getBoundingClientRect();
  if (stage && currentTarget.hasPointerCapture(pointerId)) moveTo((clientX - stage.left) / stage.width);
}
</script>

<div
  class="divider"
  role="slider"
  tabindex="0"
  aria-label="Split between before and after"
  aria-valuemin={0}
  aria-valuemax={100}
  aria-valuenow={Math.round(view.split * 100)}
  style:left="{view.split * 100}%"
  onpointerdown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
  onpointermove={drag}
  onkeydown={(event) => moveTo(view.split + (KEY_STEPS[event.key] ?? 0))}
>
  <span><ChevronsLeftRight size={16} /></span>
</div>

<style>
.divider {
  position: absolute;
  inset-block: 0;
  display: grid;
  place-content: center;
  width: 14px;
  margin-left: -7px;
  outline: 0;
  cursor: ew-resize;
  touch-action: none;
}
.divider::before {
  content: "";
  position: absolute;
  inset: 0 6px;
  background: #fff;
  box-shadow: 0 0 0 1px #0003;
}
span {
  position: relative;
  display: grid;
  place-content: center;
  width: 32px;
  height: 32px;
  border-radius: 50%;
  background: #fff;
  color: #1b1d21;
  box-shadow: 0 1px 6px #0007;
}
.divider:focus-visible span {
  outline: 3px solid var(--accent);
}
</style>
