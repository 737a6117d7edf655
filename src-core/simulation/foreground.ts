import type { Picture } from '../image/picture.ts';
import { sampleScene } from './optics.ts';
import { saturate } from './scene/canvas.ts';

/** A rounded piece of the scene, upside down, that covers about a fifth of it. It is moved by `shift` scene pixels. */
export function withForeground(scene: Picture, [dx, dy]: readonly number[]): Picture {
  const { width, height, channels } = scene;
  const upsideDown = [-1, 0, 0.8 * width + dx, 0, -1, 0.8 * height + dy, 0, 0, 1];
  const layer = sampleScene(scene, upsideDown, width, height, 'mirror');
  const radius = Math.sqrt((width * height) / 16);
  const data = scene.data.map((value, index) => {
    const pixel = Math.floor(index / channels);
    const [x, y] = [(pixel % width) - dx - 0.55 * width, Math.floor(pixel / width) - dy - 0.5 * height];
    const depth = radius * (1 + 0.15 * Math.sin(3 * Math.atan2(y, x))) - Math.hypot(x, y);
    return value + saturate(0.5 + depth / 1.5) * (layer[index] - value);
  });
  return { width, height, channels, data };
}
