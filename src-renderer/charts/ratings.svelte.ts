import type { WindowState } from '../../src-main/protocol/state.ts';
import type { Rated } from './quality.ts';

/** The frames' sharpness. What a cut-off or a range has dropped stays known, so that it can be dragged back. */
class Ratings {
  frames = $state.raw<readonly Rated[]>([]);
  lastNumber = $state(1);
  private subject = '';

  learn({ opening, inputs, stack, alignment, settings }: WindowState): void {
    if (!stack || !alignment) return;
    const subject = JSON.stringify([opening, inputs.length, settings.channel, settings.plane]);
    const known = subject === this.subject && (settings.keep !== undefined || settings.frames !== undefined);
    const rated = stack.frames
      .map(({ number }, index) => ({ number, sharpness: alignment.frames[index].sharpness }))
      .filter(({ sharpness }) => sharpness > 0);
    const numbers = new Set(known ? this.frames.map(({ number }) => number) : []);
    if (!rated.every(({ number }) => numbers.has(number))) this.frames = rated;
    const listed = [...stack.frames, ...stack.leftOut].reduce((most, { number }) => Math.max(most, number), 1);
    this.lastNumber = Math.max(listed, subject === this.subject ? this.lastNumber : 1);
    this.subject = subject;
  }
}

export const ratings = new Ratings();
