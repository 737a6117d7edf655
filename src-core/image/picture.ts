/** Float pixels, top row first; colour is interleaved RGB. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3;
  readonly data: Float32Array;
}

export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A zeroed picture in shared memory, so that worker threads can fill it in place. */
export function createPicture(width: number, height: number, channels: 1 | 3): Picture {
  return { width, height, channels, data: new Float32Array(new SharedArrayBuffer(width * height * channels * 4)) };
}

/** What two rectangles share. Its width or height is zero if they are apart. */
export function intersect(a: Rectangle, b: Rectangle): Rectangle {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x);
  return { x, y, width, height: Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y) };
}
