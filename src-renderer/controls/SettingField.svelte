<script lang="ts">
import FileIcon from '@lucide/svelte/icons/file';
import FolderOpen from '@lucide/svelte/icons/folder-open';
import type { Snippet } from 'svelte';
import { tick } from 'svelte';
import { api } from '../bridge/api.ts';
import { choosePaths } from '../session/documents.ts';
import { fileName } from '../session/format.ts';
import { withoutUploadFolder } from '../session/plain-words.ts';
import { session } from '../session/session.svelte.ts';
import { expectAnswer } from '../session/typing.ts';
import { tryIfChanged } from '../viewer/trial.ts';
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
const text = $derived(withoutUploadFolder(String(value ?? '')));
let problem = $state('');

$effect(() => {
  void value;
  problem = '';
});

async function send(control: HTMLInputElement | HTMLSelectElement): Promise<void> {
  try {
    const typed = parseTyped(name, control.value);
    if (typed === null) control.value = String(DEFAULTS[name] ?? '');
    await api.changeSettings({ changes: { [name]: typed } });
    problem = '';
    if (name === 'deblur') void session.attempt(tryIfChanged());
  } catch (error) {
    problem = (error as Error).message;
  }
  await tick();
}

/** A browser reports a change once more when the field loses the focus, by which time a run may have begun. */
function commit({ currentTarget }: Event & { currentTarget: HTMLInputElement | HTMLSelectElement }): void {
  if (currentTarget.value === text && currentTarget instanceof HTMLInputElement) problem = '';
  else expectAnswer(send(currentTarget));
}

function revert(event: KeyboardEvent & { currentTarget: HTMLInputElement }): void {
  if (event.key !== 'Escape' || (event.currentTarget.value === text && !problem)) return;
  event.preventDefault();
  event.currentTarget.value = text;
  problem = '';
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
      value={text}
      data-committed={text}
      placeholder={field.blank}
      aria-describedby="{id}-help"
      aria-invalid={problem !== ''}
      data-tip={helpFor(name)}
      onchange={commit}
      onkeydown={revert}
      onblur={({ currentTarget }) => currentTarget.value === text && (problem = '')}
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
{:else if field.browse && /[\\/]/.test(text)}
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
