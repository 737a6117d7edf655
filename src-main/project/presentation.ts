// How the user has chosen to show the results and to export them. It changes no value of a result.

import * as z from 'zod';
import { type Look, SHARPENING } from '../../src-core/image/look.ts';

const sharpen = z.number().min(0).max(SHARPENING.most);
const sharpenScales = z.array(sharpen).length(SHARPENING.scales);

/** The values shown as black and white, or as the ends of a colour map. */
export const toneSchema: z.ZodType<Look> = z.strictObject({
  low: z.number(),
  high: z.number(),
  gamma: z.number().min(0.1).max(10),
  midtone: z.number().min(1e-6).max(0.999).optional(),
  balance: z.array(z.number().min(0.1).max(10)).length(3).optional(),
  saturation: z.number().min(0).max(3).optional(),
  linear: z.boolean().optional(),
  toneMap: z.number().min(0).max(1).optional(),
  sharpen: sharpen.optional(),
  sharpenScales: sharpenScales.optional(),
});

export const encodingSchema = z.enum(['tiff-32', 'tiff-16', 'tiff-8', 'png-16', 'png-8', 'fits-32']);

const on = z.boolean().default(true);
const off = z.boolean().default(false);

const lookSchema = z.object({
  /** By channel, or under 0 where there is no choice of one. Without an entry, the frames' usual look holds. */
  tones: z.record(z.string().regex(/^\d+$/), toneSchema).default({}),
  sharpen: sharpen.default(0),
  sharpenScales: sharpenScales.default(new Array(SHARPENING.scales).fill(1)),
});

const exportingSchema = z.object({
  shown: on,
  comparison: off,
  stars: on,
  lightCurves: on,
  mean: on,
  std: on,
  colourMap: off,
  chains: off,
  report: off,
  page: off,
  format: z.enum(['jpeg', 'png']).default('jpeg'),
  scaleBar: on,
  /** Null follows the frames' depth. */
  meanEncoding: encodingSchema.nullable().default(null),
  stdEncoding: encodingSchema.default('tiff-32'),
  clipVideo: on,
  clipData: on,
  clipReport: on,
});

export const presentationSchema = z.object({ look: lookSchema.prefault({}), exporting: exportingSchema.prefault({}) });

export type Presentation = z.output<typeof presentationSchema>;

export const USUAL_PRESENTATION: Presentation = presentationSchema.parse({});
