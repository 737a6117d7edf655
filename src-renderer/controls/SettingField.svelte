<script lang="ts">
import FileIcon from '@lucide/svelte/icons/file';
import FolderOpen from '@lucide/svelte/icons/folder-open';
import type { Snippet } from 'svelte';
import { choosePaths } from '../session/documents.ts';
import { fileName } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import { changeAndTry } from '../viewer/trial.ts';
import IconButton from '../widgets/IconButton.svelte';
import { changeSettings } from './change-settings.ts';
import { DEFAULTS, FIELDS, helpFor, optionsFor, parseTyped, type SettingName } from './fields.ts';

let { name, children }: { name: SettingName; children?: Snippet } = $props();
const id = $props.id();
const field = $derived(FIELDS[name]);
const options = $derived(optionsFor(name));
const value = $derived(session.state.settings[name]);
const kind = $derived(
  Object.keys(field.words ?? {}).find((typical) => typical.split(':')[0] === String(value).split(':')[0]),
);
let problem = $state('');

$effect(() => {
  void value;
  problem = '';
});

function commit(event: Event & { currentTarget: HTMLInputElement | HTMLSelectElement }): void {
  try {
    const typed = parseTyped(name, event.currentTarget.value);
    problem = '';
    if (typed === null) event.currentTarget.value = String(DEFAULTS[name] ?? '');
    (name === 'deblur' ? changeAndTry : changeSettings)({ [name]: typed });
  } catch (error) {
    problem = (error as Error).message;
  }
}

async function browse(pick: 'file' | 'folder'): Promise<void> {
  const [path] = (await session.attempt(choosePaths({ title: field.label, pick }))) ?? [];
  if (path) changeSettings({ [name]: path });
}
</script>

{#if field.words && !options}
  <div class="field">
    <label for="{id}-kind">Kind</label>
    <select id="{id}-kind" value={kind ?? ''} onchange={commit}>
      {#each Object.entries(field.words) as [typical, words]}<option value={typical}>{words}</option>{/each}
      {#if !kind}<option value="">As given below</option>{/if}
    </select>
  </div>
{/if}
<div class="field" data-setting={name}>
  <label for={id} class:changed={value !== DEFAULTS[name]} data-tip={helpFor(name)}>{field.label}</label>
  <span id="{id}-help" hidden>{helpFor(name)}</span>
  {#if options}
    <select {id} value={value ?? ''} aria-describedby="{id}-help" data-tip={helpFor(name)} onchange={commit}>
      {#if field.blank}<option value="">{field.blank}</option>{/if}
      {#each options as option}<option value={option}>{field.words?.[option] ?? option}</option>{/each}
    </select>
  {:else}
    <input
      {id}
      type="text"
      spellcheck="false"
      autocomplete="off"
      value={value ?? ''}
      data-committed={value ?? ''}
      placeholder={field.blank}
      aria-describedby="{id}-help"
      aria-invalid={problem !== ''}
      data-tip={helpFor(name)}
      onchange={commit}
    />
  {/if}
  {#each field.browse ?? [] as pick}
    <IconButton
      icon={pick === 'file' ? FileIcon : FolderOpen}
      label="{field.label}: choose a {pick}"
      onclick={() => browse(pick)}
    />
  {/each}
  {@render children?.()}
</div>
{#if problem}
  <p class="small problem" role="alert">{problem}</p>
{:else if field.browse && /[\\/]/.test(String(value))}
  <p class="small quiet path">{fileName(String(value))}</p>
{/if}

<style>
.field {
  display: flex;
  flex-wrap: wrap;
  align-items: center;
  min-height: 31px;
}
label {
  flex: none;
  width: var(--label-width, 100px);
  color: var(--quiet);
}
.changed {
  color: var(--text);
  font-weight: 500;
}
select,
input {
  flex: 1;
  width: 0;
}
input:not(:last-child) {
  margin-right: 3px;
}
p {
  margin-bottom: 6px;
  overflow-wrap: anywhere;
}
.problem {
  color: var(--danger);
}
.path {
  margin-left: 100px;
}
</style>
