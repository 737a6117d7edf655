import type { Exported } from '../../src-main/api/exporting.ts';
import { dialogs } from '../session/dialogs.svelte.ts';

/** Resolves with whether the files were written. Those that exist are replaced only after a question. */
export async function writeAskingFirst(write: (replace: boolean) => Promise<Exported>): Promise<boolean> {
  const { written, existing } = await write(false);
  if (existing.length === 0) return written;
  const text = `The folder already has ${existing.join(', ')}.`;
  const answer = await dialogs.ask({ title: 'Replace these files?', text, answers: ['Replace'] });
  return answer !== null && (await write(true)).written;
}
