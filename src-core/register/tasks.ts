import type { Homography } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import { wholeOf } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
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
  readonly template: Template;
  whole?: Template;
}

/** A correlation at which a first search looks no further. */
const CONVINCING = 0.85;

export function createRegistrationTasks(): RegistrationTasks {
  let prepared: Prepared | undefined;
  const prepare = ({ id, reference, region }: Target): Prepared => {
    if (prepared?.id !== id) prepared = { id, template: createTemplate(reference, region) };
    return prepared;
  };
  return {
    measureSharpness,
    isPlainlyNoSky,
    findSpots,
    sharesTexture,
    registerStars,
    trackSubject,
    registerFrame(target: Target, frame: Frame, isThorough: boolean = false): FrameFit {
      const { reference, region } = target;
      const current = prepare(target);
      const wholeTemplate = (): Template => {
        current.whole ??= createTemplate(reference, wholeOf(reference));
        return current.whole;
      };
      const isPart = region.width < reference.width || region.height < reference.height;
      return registerFrame(current.template, frame, isThorough ? 1 : CONVINCING, isPart ? wholeTemplate : undefined);
    },
    measureFrame(target: Target, frame: Frame, toFrame: Homography): FrameFit {
      return measureFrame(prepare(target).template, frame, toFrame);
    },
    refineFrame(target: Target, frame: Frame, guess: Homography): FrameFit {
      return refineFrame(prepare(target).template, frame, guess);
    },
    forgetTarget(): void {
      prepared = undefined;
    },
  };
}
