// The pictures that the engine can show, placed in the scene.

import type { Rectangle } from '../../src-core/image/picture.ts';
import type { ClipSource } from '../../src-main/protocol/clip.ts';
import type { ExportedFile, Source, Tone } from '../../src-main/protocol/requests.ts';
import type { RunSummary, StackSummary } from '../../src-main/protocol/state.ts';
import { clipScene } from '../clip/clip-scene.ts';
import { player } from '../clip/player.svelte.ts';
import { session } from '../session/session.svelte.ts';
import { view } from './view.svelte.ts';

export interface Layer {
  /** Names the picture. Tiles of one id stand in for each other while better ones load. */
  readonly id: string;
  /** Changes when the picture's tiles must be fetched again, for another reason than the tone. */
  readonly revision?: string;
  readonly source: Source | ClipSource;
  readonly tone: Tone;
  readonly area: Rectangle;
  /** Its pixels for each frame pixel. */
  readonly scale: number;
  readonly opacity?: number;
}

/** What is drawn on each side of the split, from the back to the front. Without `before`, there is no split. */
export interface Scene {
  readonly before: readonly Layer[] | null;
  readonly after: readonly Layer[];
}

/** The residual's colours span this many times the noise, either way. */
export const RESIDUAL_SPAN = 4;
const LEAST_MOTION_SPAN = 0.1;
/** Enough to show a shift of a fraction of a pixel. */
const MOVED_FRAME_SCALE = 4;

function layer(source: Source, identity: unknown, rest: Omit<Layer, 'id' | 'source'>): Layer {
  return { id: JSON.stringify([session.state.opening, source, identity]), source, ...rest };
}

function frameLayer(stack: StackSummary, frame: number): Layer {
  const { alignment, run, settings } = session.state;
  const smooth = view.before === 'bicubic';
  const moved = alignment !== null && frame !== alignment.reference;
  const factor = moved ? MOVED_FRAME_SCALE : smooth ? (run?.job.settings ?? settings).scale : 1;
  const placed = { tone: view.tone, area: stack.area, scale: factor, revision: moved ? alignment.id : undefined };
  return layer({ kind: 'frame', frame, factor, smooth }, stack.id, placed);
}

export function runLayer(run: RunSummary, kind: 'mean' | 'std'): Layer {
  const [low, high] = run.stdRange ?? [0, 1];
  const tone: Tone = kind === 'mean' ? view.look : { low, high, gamma: 1 };
  // Once some tiles have a deviation, the engine dims the others. Tiles that were sharpened or tone-mapped
  // during a run saw surroundings that have since changed.
  const revision = [
    run.stdRange !== null,
    run.status === 'interrupted',
    Boolean(tone.sharpen || tone.toneMap) && run.status,
  ].join();
  return layer({ kind, run: run.id }, null, { tone, revision, area: run.area, scale: run.job.settings.scale });
}

function drawLayer(run: RunSummary, draw: number): Layer[] {
  if (!view.draws) return [];
  const { id, area } = view.draws;
  return [layer({ kind: 'draw', set: id, draw }, null, { tone: view.tone, area, scale: run.job.settings.scale })];
}

function residualLayer(stack: StackSummary, run: RunSummary): Layer {
  const span = RESIDUAL_SPAN * (run.noiseStd ?? 1);
  const tone = { low: -span, high: span, gamma: 1 };
  const source = { kind: 'residual', frame: stack.frames[view.frame].number } as const;
  return layer(source, run.id, { tone, area: stack.area, scale: 1 });
}

/** The displacement that has the full colour, in frame pixels. It is the same for all frames, so that they compare. */
export function motionSpan({ departures }: RunSummary): number {
  return departures.reduce((most, [, departure]) => Math.max(most, 2 * departure), LEAST_MOTION_SPAN);
}

function motionLayer(stack: StackSummary, run: RunSummary): Layer {
  const source = { kind: 'motion', frame: stack.frames[view.frame].number, span: motionSpan(run) } as const;
  return layer(source, run.id, { tone: view.tone, area: stack.area, scale: 1 });
}

function supportLayer(run: RunSummary): Layer {
  const tone = { low: 0, high: run.departures.length, gamma: 1 };
  return layer({ kind: 'support', run: run.id }, null, {
    tone,
    area: run.area,
    scale: 1,
    opacity: view.overlay ? 0.5 : 1,
  });
}

/** A picture of data, with the levels that its file has. */
export function fileLayer(run: RunSummary, content: 'mean' | 'std', file?: ExportedFile): Layer {
  const [low, high] = file?.range ?? [0, 1];
  const placed = {
    tone: { low, high, gamma: 1, linear: Boolean(file?.scaling?.curve) },
    area: run.area,
    scale: run.job.settings.scale,
  };
  return layer({ kind: content === 'std' ? 'plain-std' : 'mean', run: run.id }, null, placed);
}

export function currentScene(): Scene {
  if (player.clip) return clipScene(player.clip);
  const { stack, run, earlier, trial } = session.state;
  const frame = stack ? [frameLayer(stack, view.frame)] : [];
  if (view.blinking) return { before: null, after: frame };
  const tried = trial?.ready
    ? [layer({ kind: 'trial' }, trial.id, { tone: view.look, area: trial.area, scale: trial.scale })]
    : [];
  if (!run?.hasMean) return { before: tried.length > 0 ? frame : null, after: [...frame, ...tried] };

  const mean = runLayer(run, 'mean');
  if (view.mode === 'residual') return { before: null, after: stack ? [residualLayer(stack, run)] : [] };
  if (view.mode === 'motion') return { before: null, after: stack ? [motionLayer(stack, run)] : [] };
  if (view.mode === 'support') return { before: null, after: [...frame, mean, supportLayer(run)] };
  if (view.mode === 'draws') {
    return { before: null, after: [{ ...mean, opacity: view.draws ? 0.35 : 1 }, ...drawLayer(run, view.draw)] };
  }
  if (view.mode === 'uncertainty') {
    return { before: null, after: [...frame, mean, { ...runLayer(run, 'std'), opacity: view.overlay ? 0.5 : 1 }] };
  }
  const rival = earlier.find(({ id }) => id === view.before);
  return { before: rival ? [...frame, runLayer(rival, 'mean')] : frame, after: [...frame, mean, ...tried] };
}
