import type { Homography } from '../../../src-core/image/homography.ts';
import { compose, IDENTITY, invert } from '../../../src-core/image/homography.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Matching } from '../../../src-core/sequence/match-pair.ts';
import { formatNumbers } from '../../../src-core/sequence/sequence-report.ts';
import { ViewTracker } from '../../../src-core/sequence/steady-view.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { referenceByTime } from '../../../src-core/settings/times.ts';
import type { Clip } from '../../formats/sequence/clip.ts';
import { FrameWindow } from './frame-window.ts';
import type { Survey } from './survey.ts';

export interface HeldViews {
  /** For each chosen frame, by its place in the survey: from its pixels to its view's. */
  readonly toView: ReadonlyMap<number, Homography>;
  readonly warnings: readonly string[];
}

/** The place of the frame whose view the `reference` setting asks to hold. */
function namedView(clip: Clip, { entries, shots }: Survey, settings: Settings): number | undefined {
  const { reference } = settings;
  if (reference === undefined) return undefined;
  const wanted = referenceByTime(settings, clip.all, clip.name)?.number ?? reference;
  const named = shots
    .flatMap(({ chosen }) => chosen)
    .find((at) => [entries[at].name, entries[at].number].includes(wanted));
  if (named !== undefined) return named;
  throw new InputError(
    `The view to hold must be that of one of the chosen frames, and the reference ${reference} names none.`,
  );
}

/** Follows each shot's first view, or the reference's, through its chosen frames. */
export async function holdViews(
  clip: Clip,
  survey: Survey,
  matching: Matching,
  onFrame: (done: number) => void,
): Promise<HeldViews> {
  const named = namedView(clip, survey, matching.settings);
  const toView = new Map<number, Homography>();
  const lost: number[] = [];
  const frames = new FrameWindow(
    clip,
    survey,
    survey.shots.flatMap(({ chosen }) => chosen),
  );
  try {
    for (const { chosen, strays } of survey.shots) {
      const tracker = new ViewTracker(survey.region, matching);
      // The frames that share each view.
      const stretches: number[][] = [[]];
      let last = IDENTITY;
      for (const at of chosen) {
        const found = strays.includes(at) ? last : await tracker.add((await frames.take([at]))[0]);
        if (!found) {
          lost.push(survey.entries[at].number);
          stretches.push([]);
        }
        last = found ?? IDENTITY;
        toView.set(at, last);
        stretches[stretches.length - 1].push(at);
        onFrame(toView.size);
      }
      const toNamed = invert(toView.get(named ?? -1) ?? IDENTITY);
      for (const at of stretches.find((stretch) => stretch.includes(named ?? -1)) ?? [])
        toView.set(at, compose(toNamed, toView.get(at) ?? IDENTITY));
    }
  } finally {
    await frames.close();
  }
  const warning = `The picture has moved out of the view that was held, so a new view starts at frame ${formatNumbers(lost)}.`;
  return { toView, warnings: lost.length > 0 ? [warning] : [] };
}
