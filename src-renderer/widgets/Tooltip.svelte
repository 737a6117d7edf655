<!-- Shows the `data-tip` of whatever is pointed at, or reached by keyboard. -->
<script lang="ts">
const DELAY_MS = 500;
const GAP = 6;

let bubble: HTMLElement;
let owner: HTMLElement | null = null;
let timer: ReturnType<typeof setTimeout> | undefined;

function hide(): void {
  clearTimeout(timer);
  bubble.hidePopover();
}

function show(target: HTMLElement): void {
  if (!target.isConnected) return;
  bubble.textContent = target.dataset.tip ?? '';
  bubble.showPopover();
  const box = target.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = bubble;
  const left = Math.min(box.left + (box.width - width) / 2, innerWidth - width - GAP);
  const fitsBelow = box.bottom + height + 2 * GAP < innerHeight;
  bubble.style.left = `${Math.max(GAP, left)}px`;
  bubble.style.top = `${fitsBelow ? box.bottom + GAP : box.top - height - GAP}px`;
}

function follow(event: Event): void {
  const element = event.target as Element;
  if (event.type === 'focusin' && !element.matches(':focus-visible')) return;
  const target = element.closest<HTMLElement>('[data-tip]');
  if (target === owner) return;
  owner = target;
  hide();
  if (target) timer = setTimeout(show, DELAY_MS, target);
}
</script>

<svelte:document onpointerover={follow} onfocusin={follow} onpointerdown={hide} onkeydown={hide} onwheel={hide} />

<div bind:this={bubble} popover="manual" role="tooltip"></div>

<style>
div {
  inset: auto;
  width: max-content;
  max-width: 260px;
  padding: 6px 9px;
  border: 0;
  border-radius: 7px;
  background: light-dark(#24262b, #3b3e45);
  color: #fff;
  font-size: 12px;
  overflow-wrap: anywhere;
  pointer-events: none;
}
</style>
