import type { Encoding, ExportRequest, Tone } from '../../src-main/protocol/requests.ts';

export const ENCODINGS: Readonly<Record<Encoding, string>> = {
  'png-8': 'PNG, 8 bits',
  'png-16': 'PNG, 16 bits',
  'tiff-8': 'TIFF, 8 bits',
  'tiff-16': 'TIFF, 16 bits',
  'tiff-32': 'TIFF, float32',
  'fits-32': 'FITS, float32',
};

/** What is ticked in the export dialog. It lasts from one export to the next. */
class ExportChoices {
  ticked = $state({
    shown: true,
    comparison: false,
    stars: true,
    lightCurves: true,
    mean: true,
    std: true,
    colourMap: false,
    chains: false,
    report: false,
    page: false,
  });
  format = $state<'jpeg' | 'png'>('jpeg');
  scaleBar = $state(true);
  /** Null follows the frames' depth. */
  mean = $state<Encoding | null>(null);
  std = $state<Encoding>('tiff-32');

  meanFor(bits: number): Encoding {
    return this.mean ?? (bits <= 8 ? 'png-8' : 'tiff-32');
  }

  request(name: string, bits: number, look: Tone, pixelSize?: number): ExportRequest {
    const { mean, std, ...others } = this.ticked;
    const showing = { format: this.format, look, scaleBar: this.scaleBar ? pixelSize : undefined };
    return { name, showing, mean: mean ? this.meanFor(bits) : null, std: std ? this.std : null, ...others };
  }
}

export const choices = new ExportChoices();
