import type { Pointer } from '../../kernels/heap.ts';
import type { Planes } from '../../kernels/planes.ts';
import { GradientPrior } from './gradient.ts';
import type { Prior } from './prior.ts';

/** D is the five-point Laplacian, which is the gradient's DᵀD, and wx is 1. */
export function createLaplacianPrior(planes: Planes): Prior {
  const gradient = new GradientPrior(planes);
  const withLaplacian = <Output>(image: Pointer, work: (laplacian: Pointer) => Output): Output =>
    planes.borrow(1, ([laplacian]) => {
      gradient.addTo(laplacian, 0, 1, image);
      return work(laplacian);
    });
  return {
    spectrum: { key: 'laplacian', order: 2, power: (across, down) => gradient.spectrum.power(across, down) ** 2 },
    strength: gradient.strength,
    addTo: (out, keep, gain, image) => withLaplacian(image, (laplacian) => gradient.addTo(out, keep, gain, laplacian)),
    addNoise: (out, gain, random) =>
      planes.borrow(1, ([noise]) => {
        planes.drawWhite(noise, random);
        gradient.addTo(out, 1, gain, noise);
      }),
    penalty: (image, area) => withLaplacian(image, (laplacian) => planes.dotWithin(laplacian, laplacian, area)),
  };
}
