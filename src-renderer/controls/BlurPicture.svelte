<!-- How the optics spread a point of light, with one of a frame's pixels outlined on it. -->
<script lang="ts">
import { lensTaps } from '../../src-core/model/optics/blur-taps.ts';
import { type Optics, varianceOf } from '../../src-core/model/optics/optics.ts';

const SIDE = 33;

let { optics, name }: { optics: Optics; name: string } = $props();
/** Dots of the picture in a frame's pixel. */
const scale = $derived(SIDE / Math.max(3, 7 * Math.sqrt(varianceOf(optics))));

function paint(canvas: HTMLCanvasElement): void {
  const { taps, radius } = lensTaps({ kind: 'lens', optics, scale, pixel: 1 });
  const peak = taps.reduce((most, tap) => Math.max(most, tap));
  const image = new ImageData(2 * radius + 1, 2 * radius + 1);
  taps.forEach((tap, at) => {
    image.data.fill(255, 4 * at, 4 * at + 3);
    image.data[4 * at + 3] = 255 * Math.max(0, tap / peak) ** 0.7;
  });
  const context = canvas.getContext('2d');
  context?.clearRect(0, 0, SIDE, SIDE);
  context?.putImageData(image, (SIDE >> 1) - radius, (SIDE >> 1) - radius);
}
</script>

<div role="img" aria-label="The blur, {name}" data-tip="A point of light, as the optics spread it ({name}). The square is one of a frame's pixels.">
  <canvas width={SIDE} height={SIDE} {@attach paint}></canvas>
  <span style:width="{(100 * scale) / SIDE}%"></span>
</div>

<style>
div {
  flex: none;
  display: grid;
  place-items: center;
  width: 56px;
  height: 56px;
  border-radius: 6px;
  background: #000;
}
canvas,
span {
  grid-area: 1 / 1;
  width: 100%;
  aspect-ratio: 1;
}
span {
  border: 1px solid #6aabff;
}
</style>
