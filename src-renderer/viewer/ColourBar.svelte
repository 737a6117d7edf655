<script lang="ts">
import type { Range } from '../../src-main/api/state.ts';
import { significant } from '../session/format.ts';

interface Props {
  label: string;
  /** 256 RGB colours. */
  table: Uint8Array;
  range: Range;
  /** Also explain the colour of ignored pixels. */
  ignored?: boolean;
}

let { label, table, range, ignored = false }: Props = $props();
const stops = $derived(
  Array.from({ length: 18 }, (_, stop) => `rgb(${table.subarray(stop * 45, stop * 45 + 3).join()})`),
);
</script>

<figure class="chip">
  <figcaption class="row">
    <span class="grow">{label}</span>
    {#if ignored}<span class="swatch"></span>Ignored{/if}
  </figcaption>
  <div class="bar" style:background="linear-gradient(to right, {stops.join()})"></div>
  <div class="ticks">
    {#each [range[0], (range[0] + range[1]) / 2, range[1]] as tick}<span>{significant(tick, 2)}</span>{/each}
  </div>
</figure>

<style>
figure {
  display: grid;
  grid-template-columns: 250px;
  gap: 4px;
  padding: 8px 12px 6px;
}
figcaption {
  gap: 5px;
}
.bar {
  height: 8px;
  border-radius: 2px;
}
.swatch {
  width: 10px;
  height: 10px;
  border-radius: 2px;
  background: #ff7a1a;
}
.ticks {
  display: flex;
  justify-content: space-between;
  font-weight: 400;
}
</style>
