export interface Question {
  readonly title: string;
  readonly text: string;
  readonly answers: readonly string[];
  /** The answer that Enter gives, which must lose nothing. Without it, that is Cancel. */
  readonly suggested?: string;
  /** Asks for a line of text too. */
  readonly field?: { readonly label: string; readonly value: string };
}

export interface Answer {
  readonly choice: string;
  readonly text: string;
}

class Dialogs {
  open = $state<'export' | 'export-clip' | 'every-frame' | 'shortcuts' | 'queue' | 'moment' | null>(null);
  /** Files are on their way to the engine. */
  receiving = $state(false);
  question = $state.raw<(Question & { settle(answer: Answer | null): void }) | null>(null);

  /** Closes whatever is about the document. */
  dismiss(): void {
    if (this.open !== 'queue' && this.open !== 'shortcuts') this.open = null;
    this.question?.settle(null);
  }

  /** Resolves with null if the user cancels. */
  ask(question: Question): Promise<Answer | null> {
    this.question?.settle(null);
    return new Promise((resolve) => {
      const settle = (answer: Answer | null): void => {
        this.question = null;
        resolve(answer);
      };
      this.question = { ...question, settle };
    });
  }
}

export const dialogs = new Dialogs();
