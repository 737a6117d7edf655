<script lang="ts">
import Check from '@lucide/svelte/icons/check';
import Copy from '@lucide/svelte/icons/copy';
import { untrack } from 'svelte';
import type { RunCommand } from '../../src-main/api/run-command.ts';
import type { Encoding, ExportedFile } from '../../src-main/protocol/requests.ts';
import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { counted, percent, significant } from '../session/format.ts';
import { presentation } from '../session/presentation.svelte.ts';
import { session } from '../session/session.svelte.ts';
import { latestOnly } from '../viewer/latest-only.ts';
import { fileLayer } from '../viewer/layers.ts';
import { view } from '../viewer/view.svelte.ts';
import Dialog from '../widgets/Dialog.svelte';
import { ENCODINGS, exportRequest, meanEncodingFor } from './choices.ts';
import Preview from './Preview.svelte';
import SharedPreview from './SharedPreview.svelte';
import Tick from './Tick.svelte';
import { writeAskingFirst } from './write-asking-first.ts';

type Content = ExportedFile['content'];

let { run }: { run: RunSummary } = $props();
const bits = session.state.stack?.bits ?? 8;
const stem = session.state.stack?.stem ?? 'result';

const pixelSize = session.state.pixelSize?.[0];

let name = $state(`${stem}-${untrack(() => run.job.settings.scale)}x`);
let files = $state.raw<readonly ExportedFile[]>([]);
let problem = $state('');
let command = $state.raw<RunCommand | null>(null);
let writing = $state(false);

const choices = $derived(presentation.exporting);
const request = $derived(exportRequest(name.trim(), bits, view.look, pixelSize));
const asked = $derived(JSON.stringify(request));
const count = $derived(files.length);
const plan = latestOnly(api.planExport, (planned) => {
  files = planned ?? [];
});

$effect(() => plan(request));

// A command that was copied is not that of other choices.
$effect(() => {
  void asked;
  command = null;
});

function close(): void {
  dialogs.open = null;
}

function fileFor(content: Content): ExportedFile | undefined {
  return files.find((file) => file.content === content);
}

function scalingText({ scaling }: ExportedFile): string {
  if (!scaling) return "In the frames' own units, unclipped.";
  if (scaling.curve) return "Through sRGB's curve. Float formats stay linear.";
  if (scaling.unitsPerLevel === 1 && scaling.offset === 0) return "In the frames' own units, rounded.";
  const offset = scaling.offset === 0 ? '' : ` + ${significant(scaling.offset, 5)}`;
  return `Value = level × ${significant(scaling.unitsPerLevel, 5)}${offset}. The file records this.`;
}

function missingText({ content, missing }: ExportedFile): string {
  if (missing === undefined) return '';
  return `Places that the run did not reach are marked as missing, ${missing === 'NaN' ? 'by NaN' : `by level ${missing}`}.${content === 'std' ? ' The image shows the enlarged frame there.' : ''}`;
}

async function guarded(work: () => Promise<void>): Promise<void> {
  problem = '';
  try {
    await work();
  } catch (error) {
    problem = (error as Error).message;
  }
}

async function write(): Promise<void> {
  if (await writeAskingFirst((replace) => api.exportResult({ request, replace }))) close();
}

async function submit(): Promise<void> {
  writing = true;
  await guarded(write);
  writing = false;
}

async function copyCommand(): Promise<void> {
  command = await api.commandText(request);
  await navigator.clipboard.writeText(command.text);
}

/** In a small window, what appears at the end may lie under the buttons. */
function reveal(element: HTMLElement): void {
  element.scrollIntoView({ block: 'nearest' });
}
</script>

{#snippet picture(content: 'mean' | 'std', title: string, encoding: Encoding)}
  {@const file = fileFor(content)}
  <div class="picture">
    <Preview layer={fileLayer(run, content, file)} label="Preview of the {title}" dimmed={!file} />
    <div class="about">
      <label class="row title"><Tick name={content} />{title} data</label>
      <select
        aria-label="{title} format"
        value={encoding}
        disabled={!choices[content]}
        onchange={(event) => presentation.change('exporting', { [`${content}Encoding`]: event.currentTarget.value })}
      >
        {#each Object.entries(ENCODINGS) as [value, label]}<option {value}>{label}</option>{/each}
      </select>
      {#if file}
        <p class="small">{file.name}</p>
        <p class="quiet small" data-testid="{content}-scaling">{scalingText(file)}</p>
        {#if file.missing !== undefined}<p class="small missing">{missingText(file)}</p>{/if}
      {/if}
    </div>
  </div>
{/snippet}

{#snippet shared(content: 'shown' | 'comparison', label: string)}
  <SharedPreview {run} {label} look={view.look} scaleBar={choices.scaleBar ? pixelSize : undefined} beforeAndAfter={content === 'comparison'} dimmed={!choices[content]} />
{/snippet}

{#snippet extra(content: Content, title: string)}
  <label class="row" data-tip={fileFor(content)?.name}><Tick name={content} />{title}</label>
{/snippet}

<Dialog title="Export {run.report?.width} × {run.report?.height} pixels" width={842} onclose={close} onsubmit={submit}>
  <label class="row">Name<input class="grow" type="text" spellcheck="false" maxlength="200" bind:value={name} /></label>
  <div class="pictures">
    <div class="picture">
      {@render shared('shown', 'Preview of the picture')}
      <div class="about">
        <label class="row title"><Tick name="shown" />Picture, as shown</label>
        <select
          aria-label="Picture format"
          value={choices.format}
          onchange={({ currentTarget }) => presentation.change('exporting', { format: currentTarget.value === 'png' ? 'png' : 'jpeg' })}
        >
          <option value="jpeg">JPEG</option>
          <option value="png">PNG</option>
        </select>
        <p class="small">{fileFor('shown')?.name}</p>
        {#if pixelSize}
          <label class="row small"><Tick name="scaleBar" />With a scale bar</label>
        {:else}
          <p class="quiet small">To share, with your levels and colours.</p>
        {/if}
      </div>
    </div>
    <div class="picture">
      {@render shared('comparison', 'Preview of before and after')}
      <div class="about">
        <label class="row title"><Tick name="comparison" />Before and after</label>
        <p class="small">{fileFor('comparison')?.name}</p>
        <p class="quiet small">One frame, and the picture beside it, in the same format.</p>
      </div>
    </div>
    {@render picture('mean', 'Image', meanEncodingFor(bits))}
    {@render picture('std', 'Uncertainty', choices.stdEncoding)}
  </div>
  <div class="extras">
    {@render extra('page', 'Record of the run, as a page to hand on')}
    {#if typeof run.report?.stars === 'number'}
      {@render extra('stars', 'Stars, as a table')}
      <!-- A result from before the record has no light curves either. -->
      {#if run.report.inputs}{@render extra('lightCurves', 'Light curves, as a table')}{/if}
    {/if}
    {@render extra('colourMap', 'Uncertainty in colour, with its bar')}
    {@render extra('chains', 'Chains, as a table')}
    {@render extra('report', 'Report: motion, noise, blur and settings')}
  </div>
  {#if run.unreached > 0}
    <p class="small missing">The run was stopped: {percent(run.unreached)} of each picture is only the enlarged frame.</p>
  {/if}
  {#if command}
    <code class="small" {@attach reveal}>{command.text}</code>
    {#if command.note}<p class="small missing" {@attach reveal}>{command.note}</p>{/if}
  {/if}
  {#if problem}<p class="problem" role="alert" {@attach reveal}>{problem}</p>{/if}
  {#snippet buttons()}
    <button type="button" class="plain" onclick={() => guarded(copyCommand)}>
      {#if command && !problem}<Check size={14} />{:else}<Copy size={14} />{/if}Copy as command
    </button>
    <span class="grow"></span>
    <button type="button" onclick={close}>Cancel</button>
    <button type="submit" class="primary" disabled={count === 0 || writing}>
      {writing ? 'Writing…' : `Export ${counted(count, 'file')}`}
    </button>
  {/snippet}
</Dialog>

<style>
.pictures {
  display: grid;
  grid-template-columns: repeat(4, minmax(0, 1fr));
  gap: 16px;
}
.picture {
  display: grid;
  align-content: start;
  gap: 10px;
}
.about {
  display: grid;
  align-content: start;
  gap: 3px;
}
.title {
  font-weight: 600;
}
select {
  margin: 7px 0;
}
.extras {
  display: grid;
  grid-template-columns: 1fr 1fr;
  gap: 8px;
  padding: 14px 0;
  border-block: 1px solid var(--line);
}
.missing {
  color: var(--warning);
}
code {
  max-height: 90px;
  padding: 8px 10px;
  overflow: auto;
  border-radius: 7px;
  background: var(--sunken);
  white-space: pre-wrap;
  user-select: all;
}
.problem {
  color: var(--danger);
}
</style>
