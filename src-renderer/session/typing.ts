// Text in a field that has not taken effect, because it is still being typed or because it is wrong.

let answered: Promise<unknown> = Promise.resolve();

export function isTyping(): boolean {
  const field = document.activeElement;
  return field instanceof HTMLInputElement && field.type === 'text' && field.value !== field.dataset.committed;
}

/** A field calls this with the sending of its text, which may yet be refused. */
export function expectAnswer(answer: Promise<unknown>): void {
  answered = Promise.allSettled([answered, answer]);
}

export function commitTyping(): void {
  if (isTyping()) document.activeElement?.dispatchEvent(new Event('change', { bubbles: true }));
}

/** Throws if a setting's field shows an error, since a run would use another value than the one that is seen. */
export async function checkFields(): Promise<void> {
  await answered;
  const field = document.querySelector<HTMLInputElement>('[data-setting] [aria-invalid=true]');
  if (!field) return;
  field.closest('details')?.setAttribute('open', '');
  field.focus();
  throw new Error(`Nothing was started: correct “${field.labels?.[0]?.textContent}”, or press Esc in it to go back.`);
}
