import { intersect } from '../image/picture.ts';
import { divide } from '../image/regions.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { TileArea } from '../model/coordinates.ts';
import { outputArea } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { Observation } from './observation.ts';

/** Where frame pixels lost their weight. */
export interface Disagreement {
  /** The cell that lost most: its centre in output pixels, and the share of its pixels that were ignored. */
  readonly x: number;
  readonly y: number;
  readonly share: number;
  /** How many cells lost a notable share, of how many. */
  readonly troubled: number;
  readonly cells: number;
}

/** In frame pixels. */
const CELL_SIDE = 8;
/** Real captures lose some pixels everywhere. A cell is notable if it loses most, and is left with hardly two frames. */
const NOTABLE = { share: 0.5, framesLeft: 2.5 };

/** Gathers the pixels of one weighing, and those that kept their weight. It lives in the caller's scope of the heap. */
export class DisagreementMap {
  private readonly offered: Pointer;
  private readonly kept: Pointer;

  constructor(private readonly planes: Planes) {
    [this.offered, this.kept] = [planes.create(), planes.create()];
  }

  readonly add = ({ patch, usable, trust }: Observation): void => {
    patch.addToNearest(this.offered, usable);
    patch.addToNearest(this.kept, trust);
  };

  worst(model: ImagingModel, { core, domain }: TileArea): Disagreement {
    const { planes } = this;
    const shown = intersect(core, outputArea(model));
    const along = (length: number): number => Math.ceil(length / (CELL_SIDE * model.scale));
    const cells = divide(shown, along(shown.width), along(shown.height));
    const found = { x: 0, y: 0, share: 0, troubled: 0, cells: cells.length };
    const perFrame = sumOf(model.colours.readings[0].lattices, ({ step }) => step ** -2);
    planes.borrow(1, ([ones]) => {
      planes.fill(ones, 1);
      for (const { x, y, width, height } of cells) {
        const cell = { x: x - domain.x, y: y - domain.y, width, height };
        const [offered, kept] = [this.offered, this.kept].map((plane) => planes.dotWithin(plane, ones, cell));
        const [share, framesLeft] = [1 - kept / offered, (kept * model.scale ** 2) / (perFrame * width * height)];
        if (!(share > NOTABLE.share && framesLeft < NOTABLE.framesLeft)) continue;
        found.troubled++;
        if (share > found.share) Object.assign(found, { x: x + width / 2, y: y + height / 2, share });
      }
    });
    return found;
  }
}

export function mergeDisagreements(all: readonly Disagreement[]): Disagreement {
  return all.reduce(
    (a, b) => ({ ...(b.share > a.share ? b : a), troubled: a.troubled + b.troubled, cells: a.cells + b.cells }),
    { x: 0, y: 0, share: 0, troubled: 0, cells: 0 },
  );
}
