import type { Colour } from './canvas.ts';

/** None is near black or white, so that neither noise nor a change of exposure clips it. */
export const PALETTE = {
  night: [16, 21, 42],
  dusk: [30, 48, 92],
  haze: [96, 132, 196],
  teal: [58, 168, 182],
  rose: [214, 92, 132],
  amber: [242, 170, 104],
  gold: [222, 186, 116],
  starlight: [238, 240, 246],
  paper: [236, 227, 206],
  stain: [196, 172, 130],
  ink: [34, 36, 56],
  rust: [166, 62, 48],
} as const satisfies Record<string, Colour>;
