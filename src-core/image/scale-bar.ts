export interface ScaleBar {
  readonly pixels: number;
  readonly amount: number;
  readonly unit: 'nm' | 'µm' | 'mm' | 'm';
}

/** The longest bar of a round length that fits in `room` pixels, each this many micrometres wide. */
export function scaleBarWithin(room: number, micrometresPerPixel: number): ScaleBar {
  const most = room * micrometresPerPixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  const order = Math.min(2, Math.max(-1, Math.floor(Math.log10(length) / 3 + 1e-9)));
  const unit = (['nm', 'µm', 'mm', 'm'] as const)[order + 1];
  return { pixels: length / micrometresPerPixel, amount: Number((length / 1000 ** order).toPrecision(1)), unit };
}

type Place = { readonly x: number; readonly y: number };

/** Micrometres in one pixel's length along a line, since a pixel need not be square. */
export function micrometresAlong(
  size: readonly number[] | null,
  { from, to }: { from: Place; to: Place },
): number | null {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  return size && Math.hypot(size[0] * Math.cos(angle), size[1] * Math.sin(angle));
}
