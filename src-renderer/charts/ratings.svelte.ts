import type { WindowState } from '../../src-main/protocol/state.ts';
import type { Rated } from './quality.ts';

/** The frames' sharpness. What a cut-off or a range has dropped stays known, so that it can be dragged back. */
class Ratings {
  frames = $state.raw<readonly Rated[]>([]);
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
    this.subject = subject;
  }
}

export const ratings = new Ratings();
