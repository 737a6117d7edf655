import type { Size } from '../image/regions.ts';

/** About how many bytes of disk a clip takes while it is open: its means and deviations, its frames, and its video. */
export function clipBytes({ width, height }: Size, scale: number, channels: number, frames: number): number {
  return frames * width * height * channels * (9 * scale ** 2 + 4);
}

export function formatBytes(bytes: number): string {
  return bytes < 995e6 ? `${Math.max(1, Math.round(bytes / 1e6))} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}
