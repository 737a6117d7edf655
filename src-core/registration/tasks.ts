import type { Homography } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import { wholeOf } from './regions.ts';
import { type FrameFit, measureFrame, registerFrame } from './register-frame.ts';
import { measureSharpness } from './sharpness.ts';
import { createTemplate, type Template } from './template.ts';

/** A reference, and the part of it to match. A worker prepares it once for each `id`. */
export interface Target {
  readonly id: number;
  readonly reference: Frame;
  readonly region: Rectangle;
}

export interface RegistrationTasks {
  measureSharpness(frame: Frame): number;
  /** With `toFrame`, the motion is known, and only the brightness is fitted. */
  registerFrame(target: Target, frame: Frame, toFrame?: Homography): FrameFit;
  forgetTarget(): void;
}

export function createRegistrationTasks(): RegistrationTasks {
  let prepared: { id: number; template: Template; whole?: Template } | undefined;
  return {
    measureSharpness,
    registerFrame({ id, reference, region }: Target, frame: Frame, toFrame?: Homography): FrameFit {
      const current = prepared?.id === id ? prepared : { id, template: createTemplate(reference, region) };
      prepared = current;
      if (toFrame) return measureFrame(current.template, frame, toFrame);
      const wholeTemplate = (): Template => {
        current.whole ??= createTemplate(reference, wholeOf(reference));
        return current.whole;
      };
      const isPart = region.width < reference.width || region.height < reference.height;
      return registerFrame(current.template, frame, isPart ? wholeTemplate : undefined);
    },
    forgetTarget(): void {
      prepared = undefined;
    },
  };
}
