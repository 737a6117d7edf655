import type { Pool, Remote } from '../../../src-core/numeric/pool.ts';
import type { RegistrationTasks } from '../../../src-core/register/tasks.ts';

const MOST_REMEMBERED = 20_000;

/** One stack's measurements of single frames, so that leaving out one frame of thousands measures none again. */
export class RememberedFits {
  private readonly known = new Map<string, unknown>();

  /** The same workers, which are spared what they have answered before. */
  over(pool: Pool<RegistrationTasks>): Pool<RegistrationTasks> {
    return pool.map(
      (worker): Remote<RegistrationTasks> => ({
        measureSharpness: (frame) => this.recall([frame.number], () => worker.measureSharpness(frame)),
        registerFrame: (target, frame, ...rest) =>
          this.recall(['register', target.reference.number, target.region, target.isBracket, frame.number, rest], () =>
            worker.registerFrame(target, frame, ...rest),
          ),
        measureFrame: (target, frame, ...rest) =>
          this.recall(['measure', target.reference.number, target.region, target.isBracket, frame.number, rest], () =>
            worker.measureFrame(target, frame, ...rest),
          ),
        isPlainlyNoSky: (frame) => this.recall(['glance', frame.number], () => worker.isPlainlyNoSky(frame)),
        findSpots: (frame, isJudged) =>
          this.recall(['spots', frame.number, isJudged], () => worker.findSpots(frame, isJudged)),
        refineFrame: (...input) => worker.refineFrame(...input),
        trackSubject: (...input) => worker.trackSubject(...input),
        sharesTexture: (...input) => worker.sharesTexture(...input),
        registerStars: (...input) => worker.registerStars(...input),
        forgetTarget: () => worker.forgetTarget(),
      }),
    );
  }

  private async recall<Output>(question: unknown, measure: () => Promise<Output>): Promise<Output> {
    const key = JSON.stringify(question);
    const answer = this.known.has(key) ? (this.known.get(key) as Output) : await measure();
    if (this.known.size >= MOST_REMEMBERED) this.known.clear();
    this.known.set(key, answer);
    return answer;
  }
}
