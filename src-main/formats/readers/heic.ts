// HEIC, through libheif's C interface: its JavaScript wrapper would reduce every image to 8 bits.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { CUT_OFF, Unreadable } from '../file-errors.ts';
import { checkFrameSize } from '../limits.ts';
import { type Raster, rasterFromPixels } from '../raster.ts';
import { viewAs, withFile } from './binary-file.ts';
import { type FrameTimes, timesOfInstants } from './clock.ts';
import { type FrameSource, frameByFrame } from './frame-source.ts';
import { findTaken } from './tiff/exif-time.ts';
import { cameraInExif, exposureInExif } from './tiff/metadata.ts';

type Pointer = number;
/** A function that returns a heif_error takes the place for it as a first argument. */
type Libheif = Record<`_${string}`, (...input: number[]) => number> & { HEAPU8: Uint8Array; HEAP32: Int32Array };

const COLOURSPACE_RGB = 1;
const CHANNEL_INTERLEAVED = 10;
const Chroma = { rgb: 10, rgba: 11, deepRgb: 14, deepRgba: 15 } as const;
/** By libheif's codes for 4:2:0 and 4:2:2. */
const PIXELS_TO_CHROMA: Readonly<Record<number, number>> = { 1: 4, 2: 2 };

const require = createRequire(import.meta.url);
let compiled: WebAssembly.Module | undefined;

/** A new instance for each use, because an instance's memory never shrinks, and damage cannot outlive it. */
function startLibheif(): Libheif {
  compiled ??= new WebAssembly.Module(readFileSync(require.resolve('libheif-js/libheif-wasm/libheif.wasm')));
  const module = compiled;
  const silence = (): void => undefined;
  return require('libheif-js/libheif-wasm/libheif.js')({
    print: silence,
    printErr: silence,
    instantiateWasm: (imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => unknown) =>
      receive(new WebAssembly.Instance(module, imports)),
  });
}

/** The file's top-level images. libheif applies their rotation, mirroring and cropping itself. */
class HeifFile {
  private readonly heif = startLibheif();
  private readonly error = this.heif._malloc(16);
  private readonly output = this.heif._malloc(8);
  readonly images: Pointer[];

  constructor(bytes: Uint8Array) {
    const { heif } = this;
    const [context, copy] = [heif._heif_context_alloc(), heif._malloc(bytes.length)];
    if (copy === 0) throw new Unreadable('it is too large to be a HEIC photograph');
    heif.HEAPU8.set(bytes, copy);
    this.call(heif._heif_context_read_from_memory_without_copy, context, copy, bytes.length, 0);
    const count = heif._heif_context_get_number_of_top_level_images(context);
    const ids = heif._malloc(4 * count);
    heif._heif_context_get_list_of_top_level_image_IDs(context, ids, count);
    this.images = Array.from({ length: count }, (_, index) =>
      this.call(heif._heif_context_get_image_handle, context, heif.HEAP32[ids / 4 + index], this.output),
    );
    if (count === 0) throw new Unreadable('it holds no still image');
  }

  /** Returns what the function left in `output`. */
  private call(work: (...input: number[]) => number, ...input: number[]): Pointer {
    work(this.error, ...input);
    if (this.heif.HEAP32[this.error / 4] !== 0)
      throw new Unreadable(`${CUT_OFF}, damaged, or a kind of HEIF that cannot be decoded`);
    return this.heif.HEAP32[this.output / 4];
  }

  describe(image: Pointer): { width: number; height: number; bits: number } {
    const { heif } = this;
    const [width, height] = [heif._heif_image_handle_get_width(image), heif._heif_image_handle_get_height(image)];
    checkFrameSize(width, height);
    return { width, height, bits: Math.max(8, heif._heif_image_handle_get_luma_bits_per_pixel(image)) };
  }

  colourProfile(image: Pointer): Uint8Array | undefined {
    const size = this.heif._heif_image_handle_get_raw_color_profile_size(image);
    if (size === 0) return undefined;
    const profile = this.heif._malloc(size);
    this.call(this.heif._heif_image_handle_get_raw_color_profile, image, profile);
    return this.heif.HEAPU8.slice(profile, profile + size);
  }

  exif(image: Pointer): Uint8Array | undefined {
    const { heif } = this;
    const kind = heif._malloc(8);
    heif.HEAPU8.set(Buffer.from('Exif\0'), kind);
    if (heif._heif_image_handle_get_list_of_metadata_block_IDs(image, kind, this.output, 1) < 1) return undefined;
    const id = heif.HEAP32[this.output / 4];
    const size = heif._heif_image_handle_get_metadata_size(image, id);
    const block = heif._malloc(size);
    heif._heif_image_handle_get_metadata(this.error, image, id, block);
    return heif.HEAPU8.slice(block, block + size);
  }

  decode(image: Pointer): Raster {
    const { heif } = this;
    const { bits } = this.describe(image);
    const hasAlpha = heif._heif_image_handle_has_alpha_channel(image) !== 0;
    const [plain, withAlpha] = bits > 8 ? [Chroma.deepRgb, Chroma.deepRgba] : [Chroma.rgb, Chroma.rgba];
    const decoded = this.call(
      heif._heif_decode_image,
      image,
      this.output,
      COLOURSPACE_RGB,
      hasAlpha ? withAlpha : plain,
      0,
    );
    const width = heif._heif_image_get_width(decoded, CHANNEL_INTERLEAVED);
    const height = heif._heif_image_get_height(decoded, CHANNEL_INTERLEAVED);
    checkFrameSize(width, height);
    const plane = heif._heif_image_get_plane_readonly(decoded, CHANNEL_INTERLEAVED, this.output);
    const [stride, rowBytes] = [heif.HEAP32[this.output / 4], width * (hasAlpha ? 4 : 3) * (bits > 8 ? 2 : 1)];
    const bytes = new Uint8Array(rowBytes * height);
    for (let row = 0; row < height; row++) {
      bytes.set(heif.HEAPU8.subarray(plane + row * stride, plane + row * stride + rowBytes), row * rowBytes);
    }
    const raster = rasterFromPixels(width, height, bits, bits > 8 ? viewAs(Uint16Array, bytes) : bytes);
    const stored = this.call(
      heif._heif_image_handle_get_preferred_decoding_colorspace,
      image,
      this.output + 4,
      this.output,
    );
    return { ...raster, pixelsToChroma: PIXELS_TO_CHROMA[stored] ?? 1 };
  }
}

function withHeif<Output>(path: string, use: (file: HeifFile) => Output): Output {
  const bytes = withFile(path, (file) => file.read(0, file.size));
  try {
    return use(new HeifFile(bytes));
  } catch (error) {
    // The decoder traps on some damage, and C++ exceptions arrive as numbers.
    if (error instanceof WebAssembly.RuntimeError || typeof error === 'number') throw new Unreadable('it is damaged');
    throw error;
  }
}

export function openHeic(path: string): FrameSource {
  const read = frameByFrame((index) => withHeif(path, (file) => file.decode(file.images[index])));
  return withHeif(path, (file) => {
    const { width, height, bits } = file.describe(file.images[0]);
    const metadata = {
      colourProfile: file.colourProfile(file.images[0]),
      camera: cameraInExif(file.exif(file.images[0])),
    };
    const taken = file.images.map((image) => findTaken(file.exif(image)));
    const times = (): FrameTimes | undefined => timesOfInstants(taken);
    const exposure = exposureInExif(file.exif(file.images[0]));
    return {
      width,
      height,
      count: file.images.length,
      bytesPerPixel: bits > 8 ? 6 : 3,
      exposure,
      metadata,
      times,
      read,
    };
  });
}
