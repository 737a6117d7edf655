import type { Homography } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import { wholeOf } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import { borrowed } from '../image/stored-frames.ts';
import { exposedAlike } from './bracket/histograms.ts';
import { type FrameFit, measureFrame, refineFrame, registerFrame } from './register-frame.ts';
import { measureSharpness } from './sharpness.ts';
import { isPlainlyNoSky } from './stars/glance.ts';
import { sharesTexture } from './stars/shared-texture.ts';
import { findSpots } from './stars/spots.ts';
import { registerStars } from './stars/star-motion.ts';
import { trackSubject } from './subject/tracker.ts';
import { createTemplate, type Template } from './template.ts';

/** A reference, and the part of it to match. A worker prepares it once for each `id`. */
export interface Target {
  readonly id: number;
  readonly reference: Frame;
  readonly region: Rectangle;
  /** Each frame and the reference are first given the same tones. */
  readonly isBracket?: boolean;
  /** See `Template`. */
  readonly isOfManyFrames?: boolean;
}

export interface RegistrationTasks {
  measureSharpness(frame: Frame): number;
  /** A first search stops at a good match; one that `isThorough` tries every start. */
  registerFrame(target: Target, frame: Frame, isThorough?: boolean): FrameFit;
  /** For a frame whose motion is known. */
  measureFrame(target: Target, frame: Frame, toFrame: Homography): FrameFit;
  /** For a frame whose motion is roughly known. */
  refineFrame(target: Target, frame: Frame, guess: Homography): FrameFit;
  forgetTarget(): void;
  trackSubject: typeof trackSubject;
  isPlainlyNoSky: typeof isPlainlyNoSky;
  findSpots: typeof findSpots;
  sharesTexture: typeof sharesTexture;
  registerStars: typeof registerStars;
}

interface Prepared {
  readonly id: number;
  /** In a bracket it may have been brightened, for one frame alone. */
  readonly reference: Frame;
  readonly isBrightened: boolean;
  readonly template: Template;
  whole?: Template;
}

/** A correlation at which a first search looks no further. */
const CONVINCING = 0.85;

export function createRegistrationTasks(): RegistrationTasks {
  let prepared: Prepared | undefined;
  const prepare = (target: Target, sent: Frame): [Prepared, Frame] => {
    const given = borrowed(sent);
    const { id, region, isBracket, isOfManyFrames } = target;
    const [reference, frame] = isBracket ? exposedAlike(target.reference, given) : [target.reference, given];
    const isBrightened = reference !== target.reference;
    if (prepared?.id !== id || prepared.isBrightened || isBrightened)
      prepared = { id, reference, isBrightened, template: createTemplate(reference, region, isOfManyFrames) };
    return [prepared, frame];
  };
  return {
    measureSharpness,
    isPlainlyNoSky,
    findSpots,
    sharesTexture,
    registerStars,
    trackSubject,
    registerFrame(target: Target, given: Frame, isThorough: boolean = false): FrameFit {
      const [current, frame] = prepare(target, given);
      const [{ reference }, { region }] = [current, target];
      const wholeTemplate = (): Template => {
        current.whole ??= createTemplate(reference, wholeOf(reference));
        return current.whole;
      };
      const isPart = region.width < reference.width || region.height < reference.height;
      return registerFrame(current.template, frame, isThorough ? 1 : CONVINCING, isPart ? wholeTemplate : undefined);
    },
    measureFrame(target: Target, given: Frame, toFrame: Homography): FrameFit {
      const [{ template }, frame] = prepare(target, given);
      return measureFrame(template, frame, toFrame);
    },
    refineFrame(target: Target, given: Frame, guess: Homography): FrameFit {
      const [{ template }, frame] = prepare(target, given);
      return refineFrame(template, frame, guess);
    },
    forgetTarget(): void {
      prepared = undefined;
    },
  };
}
