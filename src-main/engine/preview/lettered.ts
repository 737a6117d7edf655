// Labels for a picture that is shared. They use the example's typeface, since a machine may have no fonts.

import type { Picture } from '../../../src-core/image/picture.ts';
import { scaleBarWithin } from '../../../src-core/image/scale-bar.ts';
import { Canvas } from '../../../src-core/simulation/scene/canvas.ts';
import { write } from '../../../src-core/simulation/scene/lettering.ts';

const WHITE = [255, 255, 255] as const;
const HEIGHT = 22;
const SIZE = 7;

/** White on black, as RGB from 0 to 255. */
function plate(width: number, zoom: number, draw: (canvas: Canvas) => void): Picture {
  const canvas = new Canvas(Math.ceil(width) * zoom, HEIGHT * zoom, { width: Math.ceil(width), height: HEIGHT });
  draw(canvas);
  return canvas.picture;
}

function zoomFor(width: number): number {
  return Math.max(1, Math.round(width / 600));
}

/** For a picture of this width. */
export function captionPlate(text: string, width: number): Picture {
  const length = 8 * text.length + 14;
  return plate(length, zoomFor(width), (canvas) =>
    write(canvas, text, [length / 2, 16], { size: SIZE, colour: WHITE, align: 0.5 }),
  );
}

export function scaleBarPlate(micrometresPerPixel: number, width: number): Picture {
  const zoom = zoomFor(width);
  const { pixels, amount, unit } = scaleBarWithin(width / 5, micrometresPerPixel);
  const unitAt = 20 + pixels / zoom + 9 * String(amount).length;
  const label = plate(unitAt + 28, zoom, (canvas) => {
    write(canvas, String(amount), [unitAt - 5, 16], { size: SIZE, colour: WHITE, align: 1 });
    write(canvas, unit.replace('µ', 'u'), [unitAt, 16], { size: SIZE, colour: WHITE });
    // A u with a tail is a µ.
    if (unit === 'µm')
      canvas.stroke(
        [
          [
            [unitAt, 12],
            [unitAt, 19],
          ],
        ],
        1.4,
        WHITE,
      );
  });
  // Whole pixels, with no soft ends, so that the bar can be measured.
  for (let row = 9 * zoom; row < 13 * zoom; row++) {
    const start = row * label.width + 7 * zoom;
    label.data.fill(255, 3 * start, 3 * (start + Math.round(pixels)));
  }
  return label;
}
