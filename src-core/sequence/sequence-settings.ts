import * as z from 'zod';
import { InputError } from '../numeric/input-error.ts';

const WINDOW_ERROR = 'must be a whole number from 1 to 255';
const RATE_ERROR = 'must be a number from 0.1 to 240';
const FLAG_ERROR = 'must be true or false';

/** What a sequence takes besides the settings of a reconstruction. */
export const sequenceSchema = z.object({
  window: z
    .number({ error: WINDOW_ERROR })
    .refine((count) => Number.isInteger(count) && count >= 1 && count <= 255, { error: WINDOW_ERROR })
    .default(9)
    .describe('How many frames each result is made from: its own, and the nearest of its shot.'),
  stabilise: z
    .boolean({ error: FLAG_ERROR })
    .default(false)
    .describe("Hold the first frame's view throughout each shot."),
  fps: z
    .number({ error: RATE_ERROR })
    .min(0.1, { error: RATE_ERROR })
    .max(240, { error: RATE_ERROR })
    .optional()
    .describe(
      "Play video.mp4 at this many frames a second, with no sound. By default it has the source's timing, or else 10.",
    ),
  data: z.boolean({ error: FLAG_ERROR }).default(true).describe('Write mean.tif and std.tif.'),
});

export type SequenceSettings = z.output<typeof sequenceSchema>;

/** Takes these settings from among others, and fills in the defaults. `label` is as in `resolveSettings`. */
export function resolveSequenceSettings(
  input: Readonly<Partial<Record<keyof SequenceSettings, unknown>>>,
  label: (name: string) => string = (name) => `The setting ${name}`,
): SequenceSettings {
  const parsed = sequenceSchema.safeParse(input);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const name = path[0] as keyof SequenceSettings;
  throw new InputError(`${label(name)} ${message}, not ${JSON.stringify(input[name])}.`);
}
