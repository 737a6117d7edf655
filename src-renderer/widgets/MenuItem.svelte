<!-- A line of a Popover, which closes when it is chosen. -->
<script lang="ts">
interface Props {
  label: string;
  keys?: string;
  disabled?: boolean;
  onclick(): void;
}

let { label, keys = '', disabled = false, onclick }: Props = $props();

function choose(event: MouseEvent): void {
  (event.currentTarget as HTMLElement).closest<HTMLElement>('[popover]')?.hidePopover();
  onclick();
}
</script>

<button type="button" {disabled} onclick={choose}>{label}<span class="quiet small" aria-hidden="true">{keys}</span></button>

<style>
button {
  display: flex;
  justify-content: space-between;
  gap: 28px;
  width: 100%;
  padding: 0 10px;
  border: 0;
  background-color: transparent;
  font-weight: 400;
}
</style>
