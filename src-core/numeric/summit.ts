/** How far from the middle one of three evenly spaced values their parabola peaks, in steps. */
export function summit(before: number, top: number, after: number): number {
  return (after - before) / (4 * top - 2 * (before + after));
}
