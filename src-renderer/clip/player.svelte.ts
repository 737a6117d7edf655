import { clamp } from '../../src-core/numeric/statistics.ts';
import type { ClipPlan, ClipShot, ClipSummary } from '../../src-main/protocol/clip.ts';
import { session } from '../session/session.svelte.ts';

export interface PlayableClip extends ClipSummary {
  readonly plan: ClipPlan;
}

/** Whether the clip or the still is on show, and where in the clip. */
class Player {
  showsClip = $state(true);
  playing = $state(false);
  speed = $state(1);
  /** Null follows the newest frame while the clip is being made. */
  private chosen = $state<number | null>(null);

  /** The clip, once it has a frame. */
  readonly offered = $derived.by((): PlayableClip | null => {
    const { clip, clipPlan } = session.state;
    return clip && clipPlan && clip.done > 0 ? { ...clip, plan: clipPlan } : null;
  });

  /** The clip, if it is on show. */
  get clip(): PlayableClip | null {
    return this.showsClip ? this.offered : null;
  }

  /** The index of the frame on show. */
  get frame(): number {
    const last = (this.offered?.done ?? 1) - 1;
    return clamp(this.chosen ?? last, 0, last);
  }

  get shot(): ClipShot | undefined {
    return this.offered?.shots[this.offered.plan.frames[this.frame].shot - 1];
  }

  /** How long that frame stays while the clip plays. */
  get milliseconds(): number {
    const { ticks, timescale } = this.offered?.plan.timing ?? { ticks: [0, 0], timescale: 1 };
    return (1000 * (ticks[this.frame + 1] - ticks[this.frame])) / timescale / this.speed;
  }

  /** Stops at a frame, or at the nearest finished one. */
  goTo(index: number): void {
    const last = (this.offered?.done ?? 1) - 1;
    this.playing = false;
    this.chosen = index >= last && session.state.clipProgress ? null : clamp(index, 0, last);
  }

  /** The next frame of a loop. */
  advance(): void {
    this.chosen = (this.frame + 1) % (this.offered?.done ?? 1);
  }

  togglePlaying(): void {
    this.playing = !this.playing && (this.clip?.done ?? 0) > 1;
  }

  reset(): void {
    this.showsClip = true;
    this.playing = false;
    this.chosen = null;
  }
}

export const player = new Player();
