import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { advance } from '../../kernels/heap.ts';
import type { Planes } from '../../kernels/planes.ts';
import type { Random } from '../../sampling/random.ts';
import type { Prior, PriorSpectrum } from './prior.ts';

/** D takes forward differences, and wx is 1. */
export class GradientPrior implements Prior {
  spectrum: PriorSpectrum = {
    key: 'gradient',
    order: 1,
    power: (across, down) => 4 - 2 * Math.cos(across) - 2 * Math.cos(down),
  };
  readonly strength: Pointer;

  constructor(protected readonly planes: Planes) {
    this.strength = planes.create();
    planes.fill(this.strength, 1);
    planes.extend(this.strength, 1);
  }

  addTo(out: Pointer, keep: number, gain: number, image: Pointer): void {
    const { planes } = this;
    const weights = planes.at(this.strength);
    planes.extend(image, 1);
    planes.kernels.addGradientPenalty(planes.at(out), keep, gain, planes.at(image), weights, ...planes.shape);
    planes.trim(image, 1);
  }

  addNoise(out: Pointer, gain: number, random: Random): void {
    const { planes } = this;
    planes.borrow(1, ([noise]) => {
      for (const step of [1, planes.grid.stride]) {
        planes.drawWhite(noise, random);
        planes.multiplyByRoot(noise, 1, this.strength);
        // Each difference takes from its own pixel and gives to the next. What passes the border folds back.
        const next = advance(out, step);
        planes.combine(out, 1, out, -gain, noise);
        planes.kernels.combine(next, 1, next, gain, noise, planes.grid.length - planes.grid.stride);
      }
      planes.fold(out, 1);
    });
  }

  penalty(image: Pointer, area: Rectangle): number {
    return this.planes.borrow(1, ([energy]) => {
      this.squareGradient(energy, image);
      return this.planes.dotWithin(energy, this.strength, area);
    });
  }

  protected squareGradient(out: Pointer, image: Pointer): void {
    const { planes } = this;
    planes.extend(image, 1);
    planes.kernels.squareGradient(planes.at(out), planes.at(image), ...planes.shape);
    planes.trim(image, 1);
  }
}
