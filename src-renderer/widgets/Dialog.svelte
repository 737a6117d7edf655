<script lang="ts">
import type { Snippet } from 'svelte';

interface Props {
  title: string;
  width: number;
  children: Snippet;
  buttons: Snippet;
  onclose(): void;
  /** Gets the `value` of the button that was pressed. */
  onsubmit(choice: string): void;
}

let { title, width, children, buttons, onclose, onsubmit }: Props = $props();
const heading = $props.id();

function present(dialog: HTMLDialogElement): () => void {
  const opener = document.activeElement as HTMLElement | null;
  dialog.showModal();
  dialog.querySelector<HTMLElement>('input[type=text], [data-first], button.primary')?.focus();
  return () => queueMicrotask(() => opener?.focus());
}

/** Left to itself, a browser may close a dialog and the one under it with one press. */
function onkeydown(event: KeyboardEvent): void {
  if (event.key !== 'Escape') return;
  event.preventDefault();
  event.stopPropagation();
  onclose();
}

function submit(event: SubmitEvent): void {
  event.preventDefault();
  onsubmit((event.submitter as HTMLButtonElement).value);
}
</script>

<dialog class="floating" aria-labelledby={heading} style:width="{width}px" {onclose} {onkeydown} {@attach present}>
  <form onsubmit={submit}>
    <h2 id={heading}>{title}</h2>
    {@render children()}
    <div class="row buttons">{@render buttons()}</div>
  </form>
</dialog>

<style>
dialog {
  padding: 20px;
  border-radius: 14px;
  overflow-wrap: anywhere;
  scroll-padding-bottom: 70px;
}
dialog::backdrop {
  background: #0008;
}
form {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 14px;
  background: inherit;
}
h2 {
  font-size: 16px;
}
.buttons {
  /* In a small window the rest scrolls under them. */
  position: sticky;
  bottom: -20px;
  justify-content: flex-end;
  margin-block: -6px -20px;
  padding-block: 10px 20px;
  background: inherit;
}
</style>
