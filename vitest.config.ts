import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const usual = { testTimeout: 120_000, hookTimeout: 120_000, unstubEnvs: true };
/** These replace modules or drive a browser. All others share their processes, and so the code that those have compiled. */
const APART = [
  'test/{window,main/desktop}/**/*.test.ts',
  'test/main/formats/atomic-file.test.ts',
  'test/core/sampling/example.test.ts',
];

export default defineConfig({
  test: {
    // The window's tests spend much of their time waiting.
    maxWorkers: availableParallelism() + 1,
    projects: [
      { test: { ...usual, name: 'apart', include: APART } },
      {
        test: {
          ...usual,
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: ['test/packages/**', ...APART],
          isolate: false,
        },
      },
    ],
  },
});
