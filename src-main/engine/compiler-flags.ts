import { setFlagsFromString } from 'node:v8';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const OWN_PROCESS = 'resolvent.ownsProcess';

/** This lets more modules compile, and changes no other, so it is safe in any program. */
const RELAXED_SIMD = '--experimental-wasm-relaxed-simd';

/** The hot loops are in kernels, so a short run spends longer on optimising the code around them than that saves. */
const LESS_OPTIMISING = [
  '--max-inlined-bytecode-size=100',
  '--max-inlined-bytecode-size-cumulative=150',
  '--no-turbo-inline-array-builtins',
  '--interrupt-budget=600000',
];

/** Flags hold for a whole process, so the library's threads leave those that change speed to their host. */
export function claimProcess(): void {
  setEnvironmentData(OWN_PROCESS, true);
}

/** Only for Node.js 20's V8. Later ones have relaxed SIMD, and a quick compiler below the optimising one. */
export function setCompilerFlags(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  const flags = getEnvironmentData(OWN_PROCESS) ? [RELAXED_SIMD, ...LESS_OPTIMISING] : [RELAXED_SIMD];
  setFlagsFromString(flags.join(' '));
}
