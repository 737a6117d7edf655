import { setFlagsFromString } from 'node:v8';
import { preferFusedKernels } from '../../src-core/kernels/kernel-module.ts';

/** Only Node.js 20's V8 keeps relaxed SIMD behind a flag. The flag lets more modules compile, and changes no other. */
export function useFusedKernels(): void {
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--experimental-wasm-relaxed-simd');
  preferFusedKernels();
}
