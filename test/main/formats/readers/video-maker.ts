import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

/** Writes videos of one size into a folder, with the bundled FFmpeg. Each function gives the file's path. */
export async function videoMaker(folder, width, height) {
  const require = createRequire(import.meta.url);
  globalThis.self = { location: { href: '' } };
  const ffmpeg = await require('@ffmpeg/core')({ wasmBinary: readFileSync(require.resolve('@ffmpeg/core/wasm')) });
  function save(name, bytes) {
    writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  }
  /** `options` may name any file that was encoded before. */
  function remux(name, options) {
    ffmpeg.exec(...`${options} ${name}`.split(' '));
    return save(name, ffmpeg.FS.readFile(name));
  }
  function encode(name, pixelFormat, frames, options) {
    const kind = /le$/.test(pixelFormat) ? Uint16Array : Uint8Array;
    ffmpeg.FS.writeFile('frames', new Uint8Array(kind.from(frames.flat()).buffer));
    return remux(name, `-f rawvideo -pix_fmt ${pixelFormat} -s ${width}x${height} -i frames ${options}`);
  }
  return { encode, remux, save };
}
