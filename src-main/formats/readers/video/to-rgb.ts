// How a video's luma and chroma become red, green and blue. What the tags leave out is taken as players take it.

import { hdrCurveOf } from './hdr.ts';
import type { VideoHeader } from './probe.ts';

const LEAST_HD_SIDE = 1280;

function matrixOption({ colour, width, height }: VideoHeader): string[] {
  if (!/^(unknown|reserved|)$/.test(colour.matrix)) return [];
  if (hdrCurveOf(colour)) return ['in_color_matrix=bt2020'];
  return [`in_color_matrix=${Math.max(width, height) >= LEAST_HD_SIDE ? 'bt709' : 'bt601'}`];
}

/** The scaler takes chroma to lie amid its pixels unless told, in 256ths of a pixel from the first of them. */
function sitingOptions({ pixelFormat, chromaSite, isFullRange, firstField }: VideoHeader): string[] {
  const site = /left|center|top|bottom/.test(chromaSite) ? chromaSite : isFullRange ? 'center' : 'left';
  const isHalvedDown = /420|440|nv12|nv21|p01/.test(pixelFormat) && firstField === undefined;
  return [
    ...(site.endsWith('left') && /^(yu|uy|nv|p[02]1)/.test(pixelFormat) ? ['in_h_chr_pos=0'] : []),
    ...(isHalvedDown && /^(top|bottom)/.test(site) ? [`in_v_chr_pos=${site.startsWith('top') ? 0 : 256}`] : []),
  ];
}

/**
 * By default, colour is rounded coarsely and its chroma repeated, which would draw a pattern on every frame. The
 * scaler's bilinear filter takes a shortcut that moves chroma down by half a pixel, and its cubic one does not.
 */
export function toRgbFilter(header: VideoHeader): string {
  const { width, height, firstField } = header;
  return [
    `scale=${width}:${height}:flags=bicubic+accurate_rnd+full_chroma_int`,
    `interl=${Number(firstField !== undefined)}`,
    ...matrixOption(header),
    ...sitingOptions(header),
  ].join(':');
}
