import { whiteForSharpening } from '../../src-core/image/look.ts';
import type { Rectangle } from '../../src-core/image/picture.ts';
import type { Point, Tone } from '../../src-main/protocol/requests.ts';
import { player } from '../clip/player.svelte.ts';
import { presentation } from '../session/presentation.svelte.ts';
import { session } from '../session/session.svelte.ts';

export type Mode = 'result' | 'uncertainty' | 'draws' | 'residual' | 'motion' | 'support';
export type Tool = 'pan' | 'region' | 'profile' | 'measure';
/** What stands left of the split: the frame in one of two enlargements, or an earlier run's id. */
export type Before = 'nearest' | 'bicubic' | number;

/** How the user is looking at the frames and the result. None of it changes them. */
class View {
  private chosenMode = $state<Mode>('result');
  tool = $state<Tool>('pan');
  before = $state<Before>('nearest');
  /** The divider's place, as a share of the view's width. */
  split = $state(0.5);
  overlay = $state(false);
  blinking = $state(false);
  /** A frame's number. Null for the reference. */
  selected = $state<number | null>(null);
  line = $state.raw<{ from: Point; to: Point } | null>(null);
  /** The rectangle whose mean is measured. */
  patch = $state.raw<Rectangle | null>(null);
  showsQuality = $state(false);
  /** The posterior draws in hand, and the one on show. */
  draws = $state.raw<{ id: string; area: Rectangle; count: number } | null>(null);
  draw = $state(0);

  get mode(): Mode {
    return this.offers(this.chosenMode) ? this.chosenMode : 'result';
  }

  /** The index of the frame on show. */
  get frame(): number {
    const { stack, alignment } = session.state;
    const index = stack?.frames.findIndex(({ number }) => number === this.selected) ?? -1;
    return index >= 0 ? index : (alignment?.reference ?? 0);
  }

  /** Null goes back to the usual tone. One channel's levels are wrong for another, so each has its own. */
  chooseTone(tone: Tone | null): void {
    const channel = session.state.settings.channel ?? 0;
    const { [channel]: _, ...others } = presentation.look.tones;
    presentation.change('look', { tones: tone ? { ...others, [channel]: tone } : others });
  }

  get tone(): Tone {
    const { tones, sharpen } = presentation.look;
    const chosen = tones[session.state.settings.channel ?? 0];
    if (chosen) return chosen;
    const { stack } = session.state;
    const look = player.clip?.plan.look ?? session.state.look;
    const top = stack?.levels.full[1] ?? look.high;
    // A stretch has room enough, and so do levels that reach the frames' own white.
    if (look.midtone !== undefined || look.high >= top || sharpen === 0) return look;
    return { ...look, high: Math.min(top, whiteForSharpening(look, sharpen)) };
  }

  /** For a result: the tone, and the sharpening. */
  get look(): Tone {
    const [{ tone }, { sharpen, sharpenScales }] = [this, presentation.look];
    return sharpen > 0 ? { ...tone, sharpen, sharpenScales } : tone;
  }

  /** Pixels of the picture on show, for each frame pixel. */
  get scale(): number {
    const { run } = session.state;
    if (player.clip) return player.clip.job.settings.scale;
    return run?.hasMean && this.mode !== 'residual' && this.mode !== 'motion' ? run.job.settings.scale : 1;
  }

  /** The zoom at which one pixel of that picture is one of the screen. */
  get actualZoom(): number {
    return this.scale / devicePixelRatio;
  }

  offers(mode: Mode): boolean {
    const { run } = session.state;
    if (mode === 'result') return true;
    if (player.clip) return mode === 'uncertainty';
    if (mode === 'uncertainty') return Boolean(run?.stdRange);
    // Before its first sample a run has no model, and these views would show only its first guesses.
    return run?.status === 'finished' && run.hasSampler && Boolean(run.report?.sampler.samples);
  }

  show(mode: Mode): void {
    this.chosenMode = mode;
    this.blinking = false;
  }

  toggleTool(tool: Tool): void {
    this.tool = this.tool === tool ? 'pan' : tool;
    this.line = this.patch = null;
  }

  reset(): void {
    this.show('result');
    this.tool = 'pan';
    this.before = 'nearest';
    this.split = 0.5;
    this.selected = this.line = this.patch = this.draws = null;
    this.showsQuality = false;
  }
}

export const view = new View();
