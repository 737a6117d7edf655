// A long stack is learnt from some dozens of its frames, which the tiles hold. The others stream.

import { isCautious } from '../../model/caution.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { clamp } from '../../numeric/statistics.ts';
import { EFFORTS } from '../../settings/presets.ts';
import type { Settings } from '../../settings/settings.ts';

/** Held frames come in runs, so that errors which last from one frame to the next still show. */
const RUN = 8;

export function isLong({ exposures, noise, bracket, periodic }: ImagingModel, { preset }: Settings): boolean {
  // Each of a bracket's exposures has a part that only it shows. The plain Gaussian model is for studies, and stays exact.
  return exposures.length > 2 * EFFORTS[preset].heldFrames && noise.robust && !bracket && !periodic;
}

/** The exposures to hold, in order. Of a long stack, they are a run around the reference and others that are spread over it. */
export function chooseHeld(model: ImagingModel, settings: Settings): number[] {
  const { exposures, reference } = model;
  if (!isLong(model, settings)) return [...exposures.keys()];
  const { heldFrames } = EFFORTS[settings.preset];
  const runFrom = (start: number, length: number): number[] =>
    Array.from({ length }, (_, step) => (start + step) % exposures.length);
  // Under a cautious model the nearest frames are those that can be followed best.
  const own = isCautious(model) ? heldFrames : RUN;
  const first = clamp(reference - own / 2, 0, exposures.length - own);
  const further = Math.ceil(heldFrames / RUN / (own === RUN ? 1 : 2)) - 1;
  const gap = (exposures.length - own - further * RUN) / (further + 1);
  const others = Array.from({ length: further }, (_, run) =>
    runFrom(first + own + Math.floor((run + 1) * gap) + run * RUN, RUN),
  );
  return [...runFrom(first, own), ...others.flat()].sort((a, b) => a - b);
}

/** The model as it would be with only these exposures. */
export function heldAlone(model: ImagingModel, held: readonly number[]): ImagingModel {
  return { ...model, exposures: held.map((index) => model.exposures[index]), reference: held.indexOf(model.reference) };
}
