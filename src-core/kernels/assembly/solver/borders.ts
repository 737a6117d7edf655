import { reflect } from './rows';

/** Continues the image `reach` pixels into its padding. */
export function extend(image: usize, width: i32, height: i32, stride: i32, periodic: bool, reach: i32): void {
  for (let step = 1; step <= reach; step++) {
    const left = reflect(-step, width, periodic) << 2;
    const right = reflect(width - 1 + step, width, periodic) << 2;
    for (let y = 0; y < height; y++) {
      const row = image + y * stride;
      store<f32>(row - (step << 2), load<f32>(row + left));
      store<f32>(row + ((width - 1 + step) << 2), load<f32>(row + right));
    }
  }
  const start = image - (reach << 2);
  const bytes = (width + 2 * reach) << 2;
  for (let step = 1; step <= reach; step++) {
    const below = height - 1 + step;
    memory.copy(start - step * stride, start + reflect(-step, height, periodic) * stride, bytes);
    memory.copy(start + below * stride, start + reflect(below, height, periodic) * stride, bytes);
  }
}

function drain(from: usize, into: usize, count: i32, step: i32, keep: f32): void {
  for (let i = 0; i < count; i++) {
    if (keep !== 0) store<f32>(into + i * step, load<f32>(into + i * step) + load<f32>(from + i * step));
    store<f32>(from + i * step, 0);
  }
}

/** Empties the padding. With `keep` 1 its content is added where it came from, which is the adjoint of `extend`. */
export function fold(image: usize, width: i32, height: i32, stride: i32, periodic: bool, reach: i32, keep: f32): void {
  const start = image - (reach << 2);
  const span = width + 2 * reach;
  for (let step = 1; step <= reach; step++) {
    const below = height - 1 + step;
    drain(start - step * stride, start + reflect(-step, height, periodic) * stride, span, 4, keep);
    drain(start + below * stride, start + reflect(below, height, periodic) * stride, span, 4, keep);
  }
  for (let step = 1; step <= reach; step++) {
    const right = width - 1 + step;
    drain(image - (step << 2), image + (reflect(-step, width, periodic) << 2), height, stride, keep);
    drain(image + (right << 2), image + (reflect(right, width, periodic) << 2), height, stride, keep);
  }
}
