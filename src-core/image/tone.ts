/** What a result's values are, where they may go past white: those of camera RAW, HDR video or a bracket. */
export interface Tone {
  /** The value that an ordinary screen shows as white. Black is 0. */
  readonly white: number;
  /** `linear` is proportional to light. `frames` is the frames' own encoding, continued past their white. */
  readonly curve: 'linear' | 'frames';
  /** `frames` are those of the frames' colour profile, or sRGB's if they have none. */
  readonly primaries: 'sRGB' | 'frames';
}

export const LINEAR_LIGHT: Tone = { white: 1, curve: 'linear', primaries: 'sRGB' };
