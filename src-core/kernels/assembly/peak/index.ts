/** The most arithmetic that WebAssembly SIMD can do here, for benchmarks: 80 float operations a turn, all in registers. */
export function spin(turns: i32, gain: f32, lift: f32): f32 {
  const g = f32x4.splat(gain);
  const l = f32x4.splat(lift);
  let a = f32x4(1, 2, 3, 4);
  let b = f32x4.add(a, l);
  let c = f32x4.add(b, l);
  let d = f32x4.add(c, l);
  let e = f32x4.add(d, l);
  let f = f32x4.add(e, l);
  let h = f32x4.add(f, l);
  let i = f32x4.add(h, l);
  let j = f32x4.add(i, l);
  let k = f32x4.add(j, l);
  for (let turn = 0; turn < turns; turn++) {
    a = f32x4.add(f32x4.mul(a, g), l);
    b = f32x4.add(f32x4.mul(b, g), l);
    c = f32x4.add(f32x4.mul(c, g), l);
    d = f32x4.add(f32x4.mul(d, g), l);
    e = f32x4.add(f32x4.mul(e, g), l);
    f = f32x4.add(f32x4.mul(f, g), l);
    h = f32x4.add(f32x4.mul(h, g), l);
    i = f32x4.add(f32x4.mul(i, g), l);
    j = f32x4.add(f32x4.mul(j, g), l);
    k = f32x4.add(f32x4.mul(k, g), l);
  }
  const first = f32x4.add(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)), e);
  const second = f32x4.add(f32x4.add(f32x4.add(f, h), f32x4.add(i, j)), k);
  return f32x4.extract_lane(f32x4.add(first, second), 0);
}
