import type { Encoding, ExportRequest, Tone } from '../../src-main/protocol/requests.ts';
import { presentation } from '../session/presentation.svelte.ts';

export const ENCODINGS: Readonly<Record<Encoding, string>> = {
  'png-8': 'PNG, 8 bits',
  'png-16': 'PNG, 16 bits',
  'tiff-8': 'TIFF, 8 bits',
  'tiff-16': 'TIFF, 16 bits',
  'tiff-32': 'TIFF, float32',
  'fits-32': 'FITS, float32',
};

export function meanEncodingFor(bits: number): Encoding {
  return presentation.exporting.meanEncoding ?? (bits <= 8 ? 'png-8' : 'tiff-32');
}

/** What the dialog's choices ask for. */
export function exportRequest(name: string, bits: number, look: Tone, pixelSize?: number): ExportRequest {
  const { exporting } = presentation;
  const { shown, comparison, stars, lightCurves, colourMap, chains, report, page, format } = exporting;
  return {
    ...{ name, shown, comparison, stars, lightCurves, colourMap, chains, report, page },
    showing: { format, look, scaleBar: exporting.scaleBar ? pixelSize : undefined },
    mean: exporting.mean ? meanEncodingFor(bits) : null,
    std: exporting.std ? exporting.stdEncoding : null,
  };
}
