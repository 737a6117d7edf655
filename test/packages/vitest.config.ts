import { defineConfig } from 'vitest/config';

// These install and package the whole product, which takes minutes.
export default defineConfig({
  test: { include: ['test/packages/*.test.ts'], fileParallelism: false, testTimeout: 600_000, hookTimeout: 600_000 },
});
