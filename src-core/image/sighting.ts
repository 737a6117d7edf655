import { compose, type Homography, translation } from './homography.ts';
import type { Rectangle } from './picture.ts';
import { centreOf } from './regions.ts';

/** Where the content of a region of the reference has gone in another frame. */
export interface Sighting {
  /** How far its centre has moved, in pixels. */
  readonly dx: number;
  readonly dy: number;
  readonly zoom: number;
  /** In radians. */
  readonly turn: number;
  /** Its correlation with the reference. */
  readonly likeness: number;
}

/** A subject's way through the input, in the pixels of the whole frames. */
export interface Track {
  /** The number of the frame on which the region lies. */
  readonly reference: number;
  /** By frame number. */
  readonly sightings: ReadonlyMap<number, Sighting>;
}

export const UNMOVED: Sighting = { dx: 0, dy: 0, zoom: 1, turn: 0, likeness: 1 };

/** From the reference's pixels to the frame's. */
export function motionOfSighting({ dx, dy, zoom, turn }: Sighting, region: Rectangle): Homography {
  const [x, y] = centreOf(region);
  const [cosine, sine] = [zoom * Math.cos(turn), zoom * Math.sin(turn)];
  return compose(translation(x + dx, y + dy), [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1], translation(-x, -y));
}
