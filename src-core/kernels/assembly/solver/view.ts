// One layer of one frame, as the fits of stars see it. A star on the heap is five doubles: its place in the reference,
// and its flux in up to three colours.

export const STAR_BYTES = 40;

/** `model/stars/views.ts` writes these, one after another. */
@unmanaged
export class View {
  /** From the reference to the frame, counted from the canvas's first pixel. */
  h0: f64;
  h1: f64;
  h2: f64;
  h3: f64;
  h4: f64;
  h5: f64;
  h6: f64;
  h7: f64;
  h8: f64;
  transparency: f32;
  /** The deviation of the sky, and the least light that is drawn. */
  noise: f32;
  faintest: f32;
  /** A star's width at half its height. */
  width: f32;
  canvas: usize;
  profile: usize;
  colour: i32;
  valid: usize;
  light: usize;
  residual: usize;
  weights: usize;
  shot: i32;
  /** For the kernels' own use: how far the present star is drawn, and what `touchAround` gave. */
  reach: f32;
  touched: i32;

  depthOf(star: usize): f64 {
    return this.h6 * load<f64>(star) + this.h7 * load<f64>(star, 8) + this.h8;
  }

  xOf(star: usize): f32 {
    return <f32>((this.h0 * load<f64>(star) + this.h1 * load<f64>(star, 8) + this.h2) / this.depthOf(star));
  }

  yOf(star: usize): f32 {
    return <f32>((this.h3 * load<f64>(star) + this.h4 * load<f64>(star, 8) + this.h5) / this.depthOf(star));
  }

  fluxOf(star: usize): f32 {
    return this.transparency * <f32>load<f64>(star + (this.colour << 3), 16);
  }
}

export function viewAt(views: usize, index: i32): View {
  return changetype<View>(views + index * offsetof<View>());
}
