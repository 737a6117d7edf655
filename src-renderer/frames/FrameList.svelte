<!-- Only the rows in sight exist, so that thousands of frames cost no more than a dozen. -->
<script lang="ts">
import { untrack } from 'svelte';
import { formatTime } from '../../src-core/settings/times.ts';
import { api } from '../bridge/api.ts';
import { percent, signed } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import type { Row } from './rows.ts';
import Thumbnail from './Thumbnail.svelte';

const PLAIN_HEIGHT = 44;
/** A reason for leaving a frame out is given whole, in lines of about this many letters. */
const LINE = { letters: 19, height: 16 };

let { rows, current, onselect }: { rows: readonly Row[]; current: number; onselect(row: Row): void } = $props();
const id = $props.id();
let list: HTMLElement;
let height = $state(0);
let scrolled = $state(0);

/** Where each row starts, and where the last one ends. */
const tops = $derived.by(() => {
  const found = [0];
  for (const row of rows) {
    const lines = row.reason ? Math.ceil(note(row).length / LINE.letters) : 1;
    found.push(found[found.length - 1] + PLAIN_HEIGHT + (lines - 1) * LINE.height);
  }
  return found;
});
const first = $derived(Math.max(0, tops.findLastIndex((top) => top <= scrolled) - 2));
const inSight = $derived(rows.slice(first, first + Math.ceil(height / PLAIN_HEIGHT) + 5));

$effect(() => {
  const [top, bottom] = [current, current + 1].map((place) => untrack(() => tops[place] ?? 0));
  if (height > 0) list.scrollTop = Math.min(top, Math.max(list.scrollTop, bottom - height));
});

function canToggle(row: Row): boolean {
  return !session.busy && (row.excluded || row.reason === null);
}

function toggle(row: Row): void {
  if (canToggle(row)) void session.attempt(api.includeFrame({ number: row.number, included: row.excluded }));
}

function onkeydown(event: KeyboardEvent): void {
  const page = Math.floor(height / PLAIN_HEIGHT);
  const moves = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -rows.length, End: rows.length };
  const move = moves[event.key as keyof typeof moves];
  // A checkbox that has the focus takes the space bar itself.
  if (move === undefined && (event.key !== ' ' || event.target !== list)) return;
  event.preventDefault();
  list.focus();
  if (move === undefined) toggle(rows[current]);
  else onselect(rows[Math.min(rows.length - 1, Math.max(0, current + move))]);
}

function note({ reason, isReference, motion }: Row): string {
  if (reason) return reason.replace(/^It (is |was )?(.)|\.$/g, (_, __, first = '') => first.toUpperCase());
  if (isReference) return 'Reference';
  return motion ? `${signed(motion.shift[0])}, ${signed(motion.shift[1])}${motion.given ? ' given' : ''}` : '';
}
</script>

<div
  bind:this={list}
  bind:clientHeight={height}
  class="list"
  role="grid"
  tabindex="0"
  aria-label="Frames"
  aria-rowcount={rows.length}
  aria-activedescendant={inSight.includes(rows[current]) ? `${id}-${current}` : undefined}
  onscroll={() => {
    scrolled = list.scrollTop;
  }}
  {onkeydown}
>
  <div role="rowgroup" style:height="{tops[rows.length]}px" style:padding-top="{tops[first]}px">
    {#each inSight as row, offset (`${row.number} ${row.name}`)}
      {@const place = first + offset}
      <div
        id="{id}-{place}"
        class="row frame"
        class:unused={row.reason !== null}
        role="row"
        aria-rowindex={place + 1}
        aria-selected={place === current}
        style:height="{tops[place + 1] - tops[place]}px"
      >
        <span class="row" role="gridcell">
          <input
            type="checkbox"
            tabindex="-1"
            aria-label="Use {row.label}"
            checked={row.reason === null}
            disabled={!canToggle(row)}
            onclick={(event) => {
              event.preventDefault();
              toggle(row);
            }}
          />
        </span>
        <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
        <span class="row grow about" role="gridcell" onclick={() => onselect(row)}>
          <span class="thumbnail">{#if row.index !== null}<Thumbnail frame={row.index} />{/if}</span>
          <span class="grow words">
            <span class="row heading">
              <span class="grow clipped name"><bdi>{row.label}</bdi></span>
              {#if row.time !== undefined}<span class="small time">{formatTime(row.time)}</span>{/if}
            </span>
            <span class="row">
              <span class="grow small note" class:clipped={!row.reason} class:reference={row.isReference}>
                {note(row)}
              </span>
              {#if row.motion && row.reason === null}
                <span class="sharpness" data-tip="Sharpness {percent(row.motion.sharpness)}">
                  <span style:width={percent(row.motion.sharpness)}></span>
                </span>
              {/if}
            </span>
          </span>
        </span>
      </div>
    {/each}
  </div>
</div>

<style>
.list {
  flex: 1;
  min-height: 88px;
  overflow-y: auto;
  overflow-anchor: none;
  outline-offset: -2px;
}
.frame {
  gap: 10px;
  margin: 0 6px;
  padding: 0 8px;
  border-radius: 7px;
}
.frame:hover {
  background: var(--hover);
}
.frame[aria-selected="true"] {
  background: var(--accent-wash);
}
.about {
  height: 100%;
}
.thumbnail {
  flex: none;
  width: 34px;
  height: 34px;
  overflow: hidden;
  border-radius: 4px;
  background: var(--surround);
}
.words {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  line-height: 1.3;
}
/* Frames differ at the ends of their names, so a long one loses its start. */
.name {
  direction: rtl;
  text-align: left;
}
.heading {
  gap: 5px;
}
.time {
  flex: none;
}
.note,
.time,
.unused .name {
  color: var(--quiet);
}
.note {
  overflow-wrap: anywhere;
}
.reference {
  color: var(--accent);
}
.unused .thumbnail {
  opacity: 0.35;
}
.sharpness {
  display: grid;
  width: 26px;
  height: 15px;
  padding-block: 6px;
  background: var(--line) content-box;
}
.sharpness span {
  background: light-dark(#9aa0aa, #6c717b);
}
input {
  accent-color: light-dark(#6c717b, #575b64);
}
@media (width < 1000px) {
  .sharpness {
    display: none;
  }
}
</style>
