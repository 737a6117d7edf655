export interface Rated {
  readonly number: number;
  readonly sharpness: number;
}

/** The heights of frames in the graph, from 0 to 1. The least sharp stands a little above the floor. */
export function heightScale(frames: readonly Rated[]): (sharpness: number) => number {
  const least = frames.reduce((lowest, { sharpness }) => Math.min(lowest, sharpness), 0.95);
  return (sharpness) => 0.08 + (0.87 * (sharpness - least)) / (1 - least);
}

/** One SVG path of bars in a unit square, however many frames there are. `slots` places them side by side. */
export function barsPath(bars: readonly (readonly [slot: number, height: number])[], slots: number): string {
  // A lone frame among thousands must still be seen.
  const width = Math.max(1 / 500, (slots > 100 ? 1 : 0.8) / slots);
  return bars
    .map(([slot, height]) => `M${(slot / slots).toFixed(5)} 1v${(-height).toFixed(3)}h${width.toFixed(5)}V1Z`)
    .join('');
}
