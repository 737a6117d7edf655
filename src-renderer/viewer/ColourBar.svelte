<script lang="ts">
import type { Range } from '../../src-main/protocol/state.ts';
import { significant } from '../session/format.ts';

interface Props {
  label: string;
  tip: string;
  /** 256 RGB colours. */
  table: Uint8Array;
  range: Range;
  /** Also explain the colour of ignored pixels. */
  ignored?: boolean;
}

let { label, tip, table, range, ignored = false }: Props = $props();
const stops = $derived(
  Array.from({ length: 18 }, (_, stop) => `rgb(${table.subarray(stop * 45, stop * 45 + 3).join()})`),
);
</script>

<figure class="chip">
  <figcaption data-tip={tip}>{label}</figcaption>
  <span>{significant(range[0], 2)}</span>
  <span class="bar" style:background="linear-gradient(to right, {stops.join()})"></span>
  <span>{significant(range[1], 2)}</span>
  {#if ignored}<span class="swatch"></span><span>ignored</span>{/if}
</figure>

<style>
figure {
  flex: none;
  gap: 6px;
  white-space: nowrap;
  pointer-events: auto;
}
figcaption {
  margin-right: 6px;
}
span {
  font-weight: 400;
}
.bar {
  width: clamp(80px, 9vw, 200px);
  height: 8px;
  border-radius: 2px;
  outline: 1px solid #fff3;
}
.swatch {
  width: 10px;
  height: 10px;
  margin-left: 6px;
  border-radius: 2px;
  background: #ff7a1a;
}
</style>
