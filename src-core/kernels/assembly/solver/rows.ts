// Filters work a row at a time in a buffer, which has room for the filter's reach on both sides.

/** The index inside [0, length) that an index outside stands for. */
export function reflect(index: i32, length: i32, periodic: bool): i32 {
  if (<u32>index < <u32>length) return index;
  const period = periodic ? length : 2 * length;
  const wrapped = ((index % period) + period) % period;
  return wrapped < length ? wrapped : period - 1 - wrapped;
}

export function extendRow(row: usize, width: i32, periodic: bool, reach: i32): void {
  const near = reach <= width;
  for (let step = 1; step <= reach; step++) {
    const right = width - 1 + step;
    const forLeft = near ? (periodic ? width - step : step - 1) : reflect(-step, width, periodic);
    const forRight = near ? (periodic ? step - 1 : width - step) : reflect(right, width, periodic);
    store<f32>(row - (step << 2), load<f32>(row + (forLeft << 2)));
    store<f32>(row + (right << 2), load<f32>(row + (forRight << 2)));
  }
}

export function reversed(values: v128): v128 {
  return f32x4.shuffle(values, values, 3, 2, 1, 0);
}

/**
 * From a row's `last` four values, the four that start `past` its last whole vector, mirrored at its end. Those that lie
 * more than four beyond the end are not the mirror's.
 */
export function mirroredEnd(last: v128, width: i32, past: i32): v128 {
  const places = i8x16.add(
    i8x16(0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12),
    i8x16.splat(<i8>((4 + past - (width & 3)) << 2)),
  );
  const mirrored = i8x16.min_s(places, i8x16.sub(i8x16.splat(28), places));
  return i8x16.swizzle(last, i8x16.add(mirrored, i32x4.splat(0x03020100)));
}
