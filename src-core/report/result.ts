import type { Resolution, RingCorrelation } from '../estimate/resolution/resolution.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import type { Tone } from '../image/tone.ts';
import type { View } from '../image/warp.ts';
import type { ChainRow } from '../infer/gibbs-run.ts';
import type { LightFlag } from '../model/stars/sky.ts';
import type { MotionModel } from '../register/alignment.ts';
import type { ChainSummary } from '../sampling/diagnostics.ts';
import type { Settings } from '../settings/settings.ts';
import type { RunRecord } from './record.ts';

/** A star of the result. Its place is in the result's pixels, whose centres are at whole numbers from the top left. */
export interface StarRow {
  readonly x: number;
  readonly y: number;
  readonly xStd: number;
  readonly yStd: number;
  /** Its light above the sky in the reference frame, summed over that frame's pixels: for grey, or for red, green and blue. */
  readonly flux: readonly number[];
  readonly fluxStd: readonly number[];
  /** Its core is clipped in some frames, where the flux rests on its wings. */
  readonly saturated: boolean;
}

/** One star, with an entry for each of the frames. */
export interface LightCurve {
  /** Like a `StarRow`'s, corrected for transparency; for colour, the mean of the three. Null where it was not measured. */
  readonly flux: readonly (number | null)[];
  readonly fluxStd: readonly (number | null)[];
  readonly flags: readonly (keyof typeof LightFlag)[];
}

export interface LightCurves {
  /** When the frames' `time` is 0, in ISO 8601. Absent where the input has no such clock. */
  readonly startTime?: string;
  /** Those that were used. */
  readonly frames: readonly Pick<Frame, 'name' | 'number' | 'time'>[];
  /** In the order of the result's `stars`. */
  readonly stars: readonly LightCurve[];
}

export interface FrameReport {
  readonly name: string;
  /** In seconds from the start of the input. Absent where the input records none. */
  readonly time?: number;
  readonly used: boolean;
  readonly reason: string | null;
  /** Maps the frame's (x, y, 1) to the reference's. Null for a frame that is not used. */
  readonly toReference: number[][] | null;
  /** How far its mesh departs from `toReference`, as an rms in frame pixels. Null for a frame that is not used. */
  readonly departure: number | null;
  readonly gain: number | null;
  readonly offset: number | null;
  readonly noiseStd: number | null;
  /** Like the report's own, for this frame's group. */
  readonly blurSigma: number | null;
  readonly sharpness: number | null;
}

export interface SamplerReport {
  readonly name: Settings['sampler'];
  /** Whether this combination of settings leaves the posterior invariant. */
  readonly exact: boolean;
  readonly acceptance: number;
  readonly meanDirections: number;
  readonly secondsPerSweep: number;
  readonly samples: number;
  /** The fewest kept moves of the sampler on any tile. Null in a result from a release that did not count them. */
  readonly leastSweeps: number | null;
  readonly burnIn: number;
  readonly chains: number;
  /** The Monte Carlo error of the sampled deviation, as a share of its value: the rms over the whole picture. */
  readonly stdRelativeError: number;
}

/** Figures are in the input's units; for colour they describe luminance. An earlier release's has no record. */
export interface Report extends Partial<RunRecord> {
  readonly format: 1;
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3;
  /** Where white is, and what the values are. Absent where they are simply the frames' own. */
  readonly tone?: Tone;
  /** The reference frame's name. */
  readonly reference: string;
  /** The reference frame's pixels that the result covers. Present only where a disc was found, and so chose them. */
  readonly region?: Rectangle;
  /** The kind of each frame's `toReference`. */
  readonly motion: MotionModel;
  /** Whether the frames bend too. */
  readonly localMotion: boolean;
  /** Whose shape the result has: the reference frame's, or the average one of turbulent frames. */
  readonly view: View;
  /** How many stars were fitted as points. Null unless the frames were taken as a star field. */
  readonly stars: number | null;
  readonly frames: readonly FrameReport[];
  readonly noiseStd: number;
  /** The width of the Gaussian most like the sharpest frames' optics, in frame pixels. Null for a box or a measured blur. */
  readonly blurSigma: number | null;
  /** Those optics, as the `psf` setting would give them. */
  readonly blur: string | null;
  /** What the choice of the blur rested on, in a sentence. Null where it was given, or the report is an earlier release's. */
  readonly blurBasis: string | null;
  /** The share of that blur that was undone. It is under the setting's where the halves of the frames disagreed. */
  readonly deblur: number;
  /** Null where it was not measured, and `resolutionReason` then says why. */
  readonly resolution: Resolution | null;
  readonly resolutionReason: string | null;
  /** The curve that the resolution was read from. */
  readonly ringCorrelation: RingCorrelation | null;
  /** The rms of the final deviation over that of the sampled one. Null where there is none, or it was not recorded. */
  readonly widening: number | null;
  readonly gammaN: ChainSummary;
  readonly gammaX: ChainSummary;
  readonly sampler: SamplerReport;
  /** Where all channels were reconstructed: the one that gave the motion and the figures above, from 1, and each one's own. */
  readonly allChannels?: {
    readonly guide: number;
    readonly channels: readonly Pick<
      Report,
      'noiseStd' | 'blur' | 'blurSigma' | 'resolution' | 'widening' | 'gammaN' | 'gammaX' | 'sampler'
    >[];
  };
  /** What was taken as what, in plain words. Absent where there is nothing to say. */
  readonly notes?: readonly string[];
  /** Warnings and advice, in plain words. */
  readonly warnings: readonly string[];
  readonly settings: Settings;
  readonly versions: Readonly<Record<string, string>>;
  /** The time of each stage. */
  readonly seconds: Readonly<Record<string, number>>;
}

export interface Result {
  /** The posterior mean, in the input's units, unclipped. */
  readonly mean: Picture;
  /** The posterior standard deviation. */
  readonly std: Picture;
  readonly chains: readonly ChainRow[];
  readonly report: Report;
  /** Where all channels were reconstructed: each one's pictures. `mean` and `std` are then the guide's. */
  readonly allChannels?: readonly Pick<Result, 'mean' | 'std'>[];
  /** Of a star field, from the brightest. */
  readonly stars?: readonly StarRow[];
  readonly lightCurves?: LightCurves;
}
