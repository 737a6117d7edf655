import type { ClipSource } from '../../src-main/protocol/clip.ts';
import type { Tone } from '../../src-main/protocol/requests.ts';
import { session } from '../session/session.svelte.ts';
import type { Layer, Scene } from '../viewer/layers.ts';
import { view } from '../viewer/view.svelte.ts';
import { type PlayableClip, player } from './player.svelte.ts';

function clipLayer({ id, plan, job }: PlayableClip, picture: ClipSource['picture'], tone: Tone = view.tone): Layer {
  const source = { kind: 'clip', frame: player.frame, picture } as const;
  return {
    id: JSON.stringify([session.state.opening, source, id]),
    source,
    tone,
    area: plan.area,
    scale: job.settings.scale,
  };
}

export function clipScene(clip: PlayableClip): Scene {
  const mean = clipLayer(clip, 'mean', view.look);
  if (view.mode === 'result')
    return { before: [clipLayer(clip, view.before === 'bicubic' ? 'bicubic' : 'nearest')], after: [mean] };
  const [low, high] = player.shot?.stdRange ?? [0, 1];
  const std = clipLayer(clip, 'std', { low, high, gamma: 1 });
  return { before: null, after: view.overlay ? [mean, { ...std, opacity: 0.5 }] : [std] };
}
