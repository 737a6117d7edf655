import type { Frame } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Clip } from '../../formats/sequence/clip.ts';
import type { Survey } from './survey.ts';

/** Reads some of a survey's frames once, in order, and holds only those that are still needed. */
export class FrameWindow {
  private readonly held = new Map<number, Frame>();
  private readonly reading: AsyncGenerator<Frame>;
  private next = 0;

  /** `places` rise. */
  constructor(
    clip: Clip,
    private readonly survey: Pick<Survey, 'entries'>,
    private readonly places: readonly number[],
  ) {
    this.reading = clip.read(places.map((at) => survey.entries[at]));
  }

  /** The frames at these rising places. Those before `keepFrom` are let go. */
  async take(wanted: readonly number[], keepFrom: number = wanted[0]): Promise<Frame[]> {
    for (const at of this.held.keys()) if (at < keepFrom) this.held.delete(at);
    while (this.places[this.next] <= wanted[wanted.length - 1]) {
      const at = this.places[this.next++];
      const { name, number } = this.survey.entries[at];
      const { value: frame } = await this.reading.next();
      if (frame?.number !== number) throw new InputError(`Cannot read ${name} again: it has changed, or is gone.`);
      if (at >= keepFrom) this.held.set(at, frame);
    }
    return wanted.map((at) => this.held.get(at) as Frame);
  }

  async close(): Promise<void> {
    await this.reading.return(undefined);
  }
}
