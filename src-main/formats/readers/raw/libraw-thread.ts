export interface LibRawJob {
  readonly path: string;
  readonly module: WebAssembly.Module;
  /** The header alone, the sensor's own samples, or a picture that LibRaw makes with `settings`. */
  readonly wanted: 'header' | 'sensor' | 'picture';
  readonly settings: Readonly<Record<string, unknown>>;
}

/** The part of LibRaw's metadata that is used, under its own names. */
export interface LibRawFacts {
  /** Upright. */
  readonly width: number;
  readonly height: number;
  readonly raw_width: number;
  readonly raw_height: number;
  readonly left_margin: number;
  readonly top_margin: number;
  readonly raw_inset_crops: readonly { cleft: number; ctop: number; cwidth: number; cheight: number }[];
  readonly pixel_aspect: number;
  /** dcraw's code, not EXIF's. */
  readonly flip: number;
  readonly filters: number;
  readonly colors: number;
  readonly dng_version: number;
  readonly camera_make: string;
  readonly camera_model: string;
  readonly timestamp: number;
  readonly shutter: number;
  readonly aperture: number;
  readonly iso_speed: number;
  readonly color_data: {
    readonly black: number;
    readonly maximum: number;
    readonly cam_mul: readonly number[];
    readonly pre_mul: readonly number[];
    readonly rgb_cam: readonly (readonly number[])[];
    readonly cmatrix: readonly (readonly number[])[];
  };
}

export interface LibRawAnswer {
  readonly facts: LibRawFacts;
  /** The colours of the visible area's first 6×6 pixels, if the sensor is X-Trans. */
  readonly xTrans: Uint8Array;
  /** LibRaw's `cblack`: a level for each of four colours, then a pattern's height, width and levels. */
  readonly blacks: Uint32Array;
  /** The camera applied its white balance to the samples, as for Sony's and Nikon's smaller sizes. */
  readonly isBalanced: boolean;
  /** The camera stores its dead pixels as 0, as Panasonic's do. */
  readonly isZeroDead: boolean;
  /** Of a picture: the sensor's white, less the black that all four colours share. */
  readonly pictureWhite?: number;
  readonly pixels?: { readonly width: number; readonly height: number; readonly data: Uint16Array };
}

interface LibRaw {
  readonly $$: { readonly ptr: number };
  open(bytes: Uint8Array, settings: LibRawJob['settings']): void;
  metadata(isFull: boolean): LibRawFacts;
  rawImageData(): LibRawAnswer['pixels'];
  imageData(): LibRawAnswer['pixels'];
}

/** The body of LibRaw's thread. It is sent there as text, so it may use nothing from outside itself. */
export async function libRawThread(
  load: NodeJS.Require,
  createCore: (options: unknown) => Promise<{ LibRaw: new () => LibRaw }>,
): Promise<void> {
  const fs: typeof import('node:fs') = load('node:fs');
  const { parentPort, workerData }: typeof import('node:worker_threads') = load('node:worker_threads');
  const job: LibRawJob = workerData;
  const wasmMemory = new WebAssembly.Memory({ initial: 4096, maximum: 32768, shared: true });
  const silence = (): void => undefined;
  const core = await createCore({
    wasmMemory,
    print: silence,
    printErr: silence,
    instantiateWasm: (imports: WebAssembly.Imports, receive: (...made: unknown[]) => void): void =>
      receive(new WebAssembly.Instance(job.module, imports), job.module),
  });
  const bytes = new Uint8Array(fs.readFileSync(job.path));
  const decoder = new core.LibRaw();
  // The wrapper exposes none of these. They are places in the structure of the one pinned build.
  const [filtersAt, xTransAt, blackAt, blackCount] = [544, 548, 153044, 4104];
  const [balancedAt, zeroIsBadAt] = [192520, 381488];
  const decode = (): LibRawAnswer => {
    decoder.open(bytes, job.settings);
    // Unpacking settles the levels, but making a picture overwrites them. A file can be unpacked only once.
    const sensor = job.wanted === 'sensor' ? decoder.rawImageData() : undefined;
    const facts = decoder.metadata(true);
    const words = new Uint32Array(wasmMemory.buffer);
    const start = words[decoder.$$.ptr / 4];
    const black = (start + blackAt) / 4;
    if (words[(start + filtersAt) / 4] !== facts.filters >>> 0 || words[black] !== facts.color_data.black >>> 0) {
      throw new RangeError('This build of libraw-wasm is not the pinned one.');
    }
    const xTrans = new Uint8Array(wasmMemory.buffer, start + xTransAt, 36).slice();
    const [isBalanced, isZeroDead] = [balancedAt, zeroIsBadAt].map((at) => words[(start + at) / 4] !== 0);
    const header = { facts, xTrans, blacks: words.slice(black - blackCount, black), isBalanced, isZeroDead };
    if (job.wanted !== 'picture') return { ...header, pixels: sensor };
    return { ...header, pixels: decoder.imageData(), pictureWhite: decoder.metadata(true).color_data.maximum };
  };
  try {
    const answer = decode();
    parentPort?.postMessage(answer, answer.pixels ? [answer.pixels.data.buffer as ArrayBuffer] : []);
  } catch {
    // LibRaw's faults arrive as objects with no message.
    parentPort?.postMessage(null);
  }
}
