import type { Homography } from '../image/homography.ts';
import { compose, invert, mapPoint } from '../image/homography.ts';
import type { KnotField } from '../image/mesh.ts';
import { createField, forEachKnot, interpolateAt, knotsOver } from '../image/mesh.ts';
import type { Rectangle } from '../image/picture.ts';
import type { ImagingModel } from './imaging-model.ts';

/** A view that stays put while the frames drift: that of another frame of the clip. */
export interface HeldView {
  /** From the reference's pixels to the view's. */
  readonly toView: Homography;
  /** The view's pixels that the output covers. */
  readonly region: Rectangle;
}

function fieldInView(field: KnotField, { toView, region }: HeldView): KnotField {
  const [moved, back] = [createField(knotsOver(region, field.spacing)), invert(toView)];
  forEachKnot(moved, (x, y, knot) => {
    moved.values[knot] = interpolateAt(field, field.values, ...mapPoint(back, x, y));
  });
  return moved;
}

/** The model with its unknowns on the view's grid. So the result is solved there, and never resampled. */
export function inView(model: ImagingModel, view?: HeldView): ImagingModel {
  if (!view) return model;
  return {
    ...model,
    region: view.region,
    exposures: model.exposures.map((exposure) => ({
      ...exposure,
      warp: { ...exposure.warp, homography: compose(view.toView, exposure.warp.homography) },
    })),
    motionVariance: model.motionVariance && fieldInView(model.motionVariance, view),
  };
}
