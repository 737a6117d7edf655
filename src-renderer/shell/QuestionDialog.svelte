<script lang="ts">
import type { Answer, Question } from '../session/dialogs.svelte.ts';
import Dialog from '../widgets/Dialog.svelte';

let { question }: { question: Question & { settle(answer: Answer | null): void } } = $props();
let text = $derived(question.field?.value ?? '');
</script>

<Dialog
  title={question.title}
  width={question.field ? 520 : 400}
  onclose={() => question.settle(null)}
  onsubmit={(choice) => question.settle({ choice, text })}
>
  <p class="quiet">{question.text}</p>
  {#if question.field}
    <label class="row">{question.field.label}<input class="grow" type="text" spellcheck="false" bind:value={text} /></label>
  {/if}
  {#snippet buttons()}
    <button type="button" data-first={question.suggested ? undefined : true} onclick={() => question.settle(null)}>Cancel</button>
    {#each question.answers as answer}
      <button type="submit" class:primary={answer === question.suggested} value={answer}>{answer}</button>
    {/each}
  {/snippet}
</Dialog>
