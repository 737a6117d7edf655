<!-- An icon button, and the panel that drops from it. -->
<script lang="ts">
import type { Component, Snippet } from 'svelte';
import IconButton from './IconButton.svelte';

interface Props {
  icon: Component<{ size?: number }>;
  label: string;
  align: 'left' | 'right';
  children: Snippet;
}

let { icon, label, align, children }: Props = $props();
const id = $props.id();
let panel: HTMLElement;
let open = $state(false);

function place(event: MouseEvent): void {
  const box = (event.currentTarget as HTMLElement).getBoundingClientRect();
  panel.style.top = `${box.bottom + 6}px`;
  panel.style[align] = `${align === 'left' ? box.left : innerWidth - box.right}px`;
}
</script>

<IconButton {icon} {label} popovertarget={id} onclick={place} />
<div bind:this={panel} {id} class="floating" popover="auto" role="group" aria-label={label} onbeforetoggle={({ newState }) => (open = newState === 'open')}>
  {#if open}{@render children()}{/if}
</div>

<style>
div {
  inset: auto;
  padding: 6px;
}
</style>
