<script lang="ts">
import { untrack } from 'svelte';
import { api } from '../bridge/api.ts';
import Tick from '../export/Tick.svelte';
import { writeAskingFirst } from '../export/write-asking-first.ts';
import { dialogs } from '../session/dialogs.svelte.ts';
import { counted } from '../session/format.ts';
import { presentation } from '../session/presentation.svelte.ts';
import { view } from '../viewer/view.svelte.ts';
import Dialog from '../widgets/Dialog.svelte';
import type { PlayableClip } from './player.svelte.ts';

const CONTENTS = [
  {
    content: 'clipVideo',
    title: 'Video',
    about: 'As shown, with your levels and sharpness, and any sound.',
    endings: ['video.mp4'],
  },
  {
    content: 'clipData',
    title: 'Image and uncertainty data',
    about: "ImageJ time series, in the frames' own units.",
    endings: ['mean.tif', 'std.tif'],
  },
  {
    content: 'clipReport',
    title: 'Report',
    about: "The shots, the frames, the inputs' hashes and the command.",
    endings: ['report.json'],
  },
] as const;

let { clip }: { clip: PlayableClip } = $props();
const { plan, job, done } = untrack(() => clip);
const { scale } = job.settings;

let name = $state(`${plan.stem}-clip-${scale}x`);
const ticked = $derived(presentation.exporting);
let problem = $state('');
let writing = $state(false);

const count = $derived(CONTENTS.flatMap(({ content, endings }) => (ticked[content] ? [...endings] : [])).length);

function close(): void {
  dialogs.open = null;
}

async function submit(): Promise<void> {
  const request = {
    name: name.trim(),
    video: ticked.clipVideo ? view.look : null,
    data: ticked.clipData,
    report: ticked.clipReport,
  };
  [problem, writing] = ['', true];
  try {
    if (await writeAskingFirst((replace) => api.exportClip({ request, replace }))) close();
  } catch (error) {
    problem = (error as Error).message;
  }
  writing = false;
}
</script>

<Dialog title="Export {counted(done, 'frame')} of {scale * plan.area.width} × {scale * plan.area.height} pixels" width={480} onclose={close} onsubmit={submit}>
  <label class="row">Name<input class="grow" type="text" spellcheck="false" maxlength="200" bind:value={name} /></label>
  {#each CONTENTS as { content, title, about, endings } (content)}
    <div>
      <label class="row title"><Tick name={content} />{title}</label>
      <p class="small">{endings.map((ending) => [name.trim(), ending].filter(Boolean).join('-')).join(', ')}</p>
      <p class="quiet small">{about}</p>
    </div>
  {/each}
  {#if done < plan.frames.length}
    <p class="partial">The clip was stopped, so these files hold only the first {done} of its {counted(plan.frames.length, 'frame')}.</p>
  {/if}
  {#if problem}<p class="problem" role="alert">{problem}</p>{/if}
  {#snippet buttons()}
    <button type="button" onclick={close}>Cancel</button>
    <button type="submit" class="primary" disabled={count === 0 || writing}>
      {writing ? 'Writing…' : `Export ${counted(count, 'file')}`}
    </button>
  {/snippet}
</Dialog>

<style>
.title {
  font-weight: 600;
}
div p {
  margin: 2px 0 0 22px;
}
.partial {
  color: var(--warning);
}
.problem {
  color: var(--danger);
}
</style>
