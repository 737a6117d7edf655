// What the window is told about the frames and their motion.

import { highlightOf, mappedLook, stretchedLook } from '../../../src-core/image/automatic-look.ts';
import { warpedBlock } from '../../../src-core/image/blocks.ts';
import { holdsHighlights } from '../../../src-core/image/finishing.ts';
import { invert, mapPoint } from '../../../src-core/image/homography.ts';
import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import { notesOf, originOf, wholeSizeOf } from '../../../src-core/image/provenance.ts';
import type { Frame, Stack } from '../../../src-core/image/stack.ts';
import { surveyValues } from '../../../src-core/image/survey.ts';
import { LINEAR_LIGHT } from '../../../src-core/image/tone.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import type { Alignment, FrameAlignment } from '../../../src-core/register/alignment.ts';
import { motionAdvice } from '../../../src-core/register/phases.ts';
import { wholeMotion } from '../../project/frame-choices.ts';
import type { AlignmentSummary, FrameMotion, Range, RankedFrame, Recipe, StackSummary } from '../../protocol/state.ts';

const SURVEYED_VALUES = 100_000;
/** An 8-bit picture that is at least this bright is shown as any viewer would show it. */
const BRIGHT_ENOUGH = 100;

export function areaOf({ frames: [{ width, height }], origin: [x, y] = [0, 0] }: Stack): Rectangle {
  return { x, y, width, height };
}

/** An even spread of a frame's pixels, in the result's colours. */
export function frameSurvey(frame: Frame): Picture {
  const step = Math.ceil(Math.sqrt((frame.width * frame.height) / SURVEYED_VALUES));
  const [width, height] = [frame.width, frame.height].map((length) => Math.ceil(length / step));
  return warpedBlock(frame, [step, 0, 0, 0, step, 0, 0, 0, 1], width, height, false);
}

function levelsOf({ frames, metadata }: Stack): StackSummary['levels'] {
  const [{ width, height, bits }] = frames;
  if (metadata.isLinearLight) return { full: [0, 1], occupied: [0, 1], initial: [0, 1] };
  const values = surveyValues(frames, { x: 0, y: 0, width, height }, SURVEYED_VALUES).sort();
  const at = (share: number): number => values[Math.round(share * (values.length - 1))] ?? 0;
  const range = (low: number, high: number): Range => [low, high > low ? high : low + 1];
  const occupied = range(at(0.001), at(0.9995));
  const full = bits > 16 || at(0) < 0 ? range(at(0), at(1)) : range(0, Math.max(at(1), 2 ** bits - 1));
  return { full, occupied, initial: bits <= 8 && occupied[1] >= BRIGHT_ENOUGH ? [0, 255] : occupied };
}

/** A name, made fit to start a file's. */
export function stemOf(name: string): string {
  return name.replace(/\.[a-z][a-z0-9]{2,3}$/i, '').replace(/[\\/:*?"<>|\p{Cc}]/gu, '_');
}

export function summariseStack(id: string, stack: Stack): StackSummary {
  const { name, leftOut, warnings } = stack;
  const [{ channels, mosaic, bits }] = stack.frames;
  const frames = stack.frames.map(({ name, number, time }) => ({ name, number, time }));
  const { width, height } = wholeSizeOf(stack);
  const colour = channels === 3 || mosaic !== undefined;
  const carried = {
    pixelSize: stack.metadata.pixelSize ?? null,
    notes: notesOf(stack),
    isLinearLight: Boolean(stack.metadata.isLinearLight),
    mappedLook: holdsHighlights(stack.frames[0])
      ? mappedLook({ tone: LINEAR_LIGHT }, highlightOf(frameSurvey(stack.frames[0])))
      : undefined,
    bytes: sumOf(stack.frames, ({ samples }) => samples.byteLength),
  };
  return {
    id,
    name,
    stem: stemOf(name),
    area: areaOf(stack),
    wholeSize: { width, height },
    colour,
    bits,
    frames,
    leftOut,
    isSifted: Boolean(stack.keepApplied),
    warnings,
    levels: levelsOf(stack),
    ...carried,
  };
}

/** The shift, turn and zoom at a point of the frame. */
function describeMotion(frame: FrameAlignment, [x, y]: readonly number[]): Omit<FrameMotion, 'whole' | 'anchor'> {
  const [u, v] = mapPoint(frame.toReference, x, y);
  const [right, below] = [mapPoint(frame.toReference, x + 1, y), mapPoint(frame.toReference, x, y + 1)];
  const [a, b, c, d] = [right[0] - u, below[0] - u, right[1] - v, below[1] - v];
  const degrees = (Math.atan2(c - b, a + d) * 180) / Math.PI;
  return { ...frame, shift: [u - x, v - y], degrees, zoom: Math.sqrt(Math.abs(a * d - b * c)) };
}

/** A reference that the user named cannot be cut away. */
function rank({ frames }: Stack, alignment: Alignment, { settings, choices }: Recipe): RankedFrame[] {
  const isNamed = settings.reference !== undefined && settings.reference !== 'sharpest';
  const cuts = new Map(choices.excluded.map(({ name, cut }) => [name, cut?.sharpness ?? null]));
  return frames
    .flatMap(({ name, number }, index) => {
      const { used, sharpness: measured } = alignment.frames[index];
      const sharpness = used ? measured : (cuts.get(name) ?? null);
      const order = isNamed && index === alignment.reference ? 0 : used ? 1 : 2;
      return sharpness === null ? [] : [{ order, frame: { name, number, sharpness } }];
    })
    .sort((one, other) => one.order - other.order || other.frame.sharpness - one.frame.sharpness)
    .map(({ frame }) => frame);
}

export function summariseAlignment(id: string, alignment: Alignment, stack: Stack, job: Recipe): AlignmentSummary {
  const { width, height } = areaOf(stack);
  const { subject, ...rest } = alignment;
  const centre = [Math.round((width - 1) / 2), Math.round((height - 1) / 2)];
  const reference = stack.frames[alignment.reference];
  const [left, top] = originOf(stack, reference.number).corner;
  const frames = alignment.frames.map((frame, index): FrameMotion => {
    const point = subject ? mapPoint(invert(frame.toReference), ...subject.centre) : centre;
    const motion = describeMotion(frame, point);
    // Frames that were cut around a moving thing have moved further than their cuts show.
    const [x, y] = originOf(stack, stack.frames[index].number).corner;
    const shift = [motion.shift[0] + left - x, motion.shift[1] + top - y] as const;
    return { ...motion, shift, whole: wholeMotion(stack, alignment, index), anchor: [point[0] + x, point[1] + y] };
  });
  const skyLook = alignment.isSky && reference.bits > 8 ? stretchedLook(frameSurvey(reference)) : null;
  return {
    ...rest,
    id,
    frames,
    ranking: rank(stack, alignment, job),
    isFollowed: subject !== undefined,
    skyLook,
    advice: motionAdvice(alignment, { width, height }, job.settings.scale),
  };
}
