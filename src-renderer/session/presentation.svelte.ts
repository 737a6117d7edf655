import type { Presentation } from '../../src-main/project/presentation.ts';
import { api } from '../bridge/api.ts';
import { session } from './session.svelte.ts';

/** The document's look and export choices. A change shows at once, so that a slider does not wait for its answer. */
class Presenting {
  private sent = $state.raw<{ presentation: Presentation; stamp: string; opening: number } | null>(null);

  constructor() {
    session.listen((event) => {
      if (event.type === 'state' && event.changes.presentedBy === this.sent?.stamp) this.sent = null;
    });
  }

  get look(): Presentation['look'] {
    return this.whole.look;
  }

  get exporting(): Presentation['exporting'] {
    return this.whole.exporting;
  }

  change<Part extends keyof Presentation>(part: Part, changes: Partial<Presentation[Part]>): void {
    const presentation = { ...this.whole, [part]: { ...this.whole[part], ...changes } };
    const sent = { presentation, stamp: crypto.randomUUID(), opening: session.state.opening };
    this.sent = sent;
    const refused = (error: unknown): never => {
      if (this.sent === sent) this.sent = null;
      throw error;
    };
    void session.attempt(api.present(sent).catch(refused));
  }

  private get whole(): Presentation {
    const { sent } = this;
    return sent?.opening === session.state.opening ? sent.presentation : session.state.presentation;
  }
}

export const presentation = new Presenting();
