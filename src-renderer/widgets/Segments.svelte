<!-- A row of radio buttons that looks like one control. -->
<script lang="ts" generics="Value extends string | number">
interface Props {
  label: string;
  description?: string;
  options: readonly { value: Value; label: string; disabled?: boolean; tip?: string }[];
  value: Value;
  onchange(value: Value): void;
}

let { label, description, options, value, onchange }: Props = $props();
const group = $props.id();
</script>

<div role="radiogroup" aria-label={label} aria-describedby={description && group}>
  {#if description}<span id={group} hidden>{description}</span>{/if}
  {#each options as option (option.value)}
    <label data-tip={option.tip}>
      <input
        type="radio"
        name={group}
        checked={option.value === value}
        disabled={option.disabled}
        onchange={() => onchange(option.value)}
      />
      {option.label}
    </label>
  {/each}
</div>

<style>
div {
  display: flex;
  padding: 2px;
  border-radius: 8px;
  background: var(--sunken);
}
label {
  position: relative;
  flex: auto;
  padding: 3px var(--segment-padding, 10px);
  border-radius: 6px;
  color: var(--quiet);
  font-weight: 500;
  text-align: center;
  white-space: nowrap;
}
label:has(:enabled):hover {
  color: var(--text);
}
label:has(:checked) {
  background: light-dark(#fff, #363940);
  color: var(--text);
  box-shadow: 0 1px 2px #0003;
}
label:has(:disabled) {
  opacity: 0.5;
}
label:has(:focus-visible) {
  outline: 2px solid var(--accent);
}
input,
input:disabled {
  position: absolute;
  inset: 0;
  width: 100%;
  height: 100%;
  margin: 0;
  opacity: 0;
}
input:enabled {
  cursor: pointer;
}
</style>
