/** What the build makes of a folder of `assembly`. `Kernels` has the signatures of its functions. */
export interface KernelModule<Kernels> {
  /** In base 64. The second multiplies and adds in one step, which needs relaxed SIMD and rounds otherwise. */
  readonly plain: string;
  readonly fused: string;
  /** Only carries the type. */
  readonly kernels?: Kernels;
}

const compiled = new Map<KernelModule<unknown>, WebAssembly.Module>();
let prefersFused = false;

/** From now on this thread compiles the fused kernels, if the runtime takes them. */
export function preferFusedKernels(): void {
  prefersFused = true;
  compiled.clear();
}

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

function bytesOf({ plain, fused }: KernelModule<unknown>): Uint8Array<ArrayBuffer> {
  const bytes = prefersFused && decode(fused);
  return bytes && WebAssembly.validate(bytes) ? bytes : decode(plain);
}

export function compileKernels(source: KernelModule<unknown>): WebAssembly.Module {
  const module = compiled.get(source) ?? new WebAssembly.Module(bytesOf(source));
  compiled.set(source, module);
  return module;
}
