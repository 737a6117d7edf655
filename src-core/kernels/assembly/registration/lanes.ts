export function sumOfLanes(vector: v128): f32 {
  const pairs = f32x4.add(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The address of float number `index`. */
export function at(start: usize, index: i32): usize {
  return start + <usize>(index << 2);
}

export function isMissing(value: f32): bool {
  return !(value >= -f32.MAX_VALUE);
}
