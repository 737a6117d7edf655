<script lang="ts">
import type { Component } from 'svelte';
import type { HTMLButtonAttributes } from 'svelte/elements';

interface Props extends HTMLButtonAttributes {
  icon: Component<{ size?: number }>;
  label: string;
  tip?: string;
}

let { icon: Icon, label, tip = label, ...rest }: Props = $props();
</script>

<button type="button" class="icon" aria-label={label} data-tip={tip} {...rest}><Icon size={16} /></button>
