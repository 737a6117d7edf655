<!-- A number typed as text. What is not a number is put back. -->
<script lang="ts">
import type { HTMLInputAttributes } from 'svelte/elements';

interface Props extends Omit<HTMLInputAttributes, 'onchange' | 'value'> {
  shown: string;
  onchange(value: number): void;
}

let { shown, onchange, ...rest }: Props = $props();

function commit(event: Event & { currentTarget: HTMLInputElement }): void {
  const typed = event.currentTarget.value.trim();
  if (typed === shown) return;
  const value = Number(typed.replace('−', '-').replace(',', '.'));
  if (typed !== '' && Number.isFinite(value)) onchange(value);
  else event.currentTarget.value = shown;
}
</script>

<input type="text" inputmode="decimal" value={shown} data-committed={shown} onchange={commit} {...rest} />

<style>
input {
  width: 62px;
  text-align: right;
}
</style>
