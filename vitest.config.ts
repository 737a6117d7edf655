import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const limits = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: availableParallelism(),
    projects: [
      // The core has no state between runs, so its files share a process, and the code that it has compiled.
      { test: { ...limits, name: 'core', include: ['test/core/**/*.test.ts'], isolate: false } },
      { test: { ...limits, name: 'rest', include: ['test/**/*.test.ts'], exclude: ['test/{core,packages}/**'] } },
    ],
  },
});
