import { expect, test } from 'vitest';
import { kernelModule } from '../../src-core/kernels/generated/solver.ts';
import { preferFusedKernels } from '../../src-core/kernels/kernel-module.ts';
import { setCompilerFlags } from '../../src-main/engine/compiler-flags.ts';
import { bench, expectClose } from '../core/model/plain.ts';

function smoothNoise() {
  const { planes, put, noise, run } = bench({ width: 41, height: 17, periodic: false });
  return run((out) => planes.smoothGaussian(out, put(noise()), 1.5));
}

test('the runtime takes the fused kernels, which differ from the plain ones only in rounding', () => {
  const plain = smoothNoise();
  setCompilerFlags();
  preferFusedKernels();
  expect(WebAssembly.validate(Buffer.from(kernelModule.fused, 'base64'))).toBe(true);
  const fused = smoothNoise();
  expectClose(fused, plain, 1e-6);
  expect(smoothNoise()).toEqual(fused);
});
