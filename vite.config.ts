import { fileURLToPath } from 'node:url';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'vite';

export default defineConfig({
  root: fileURLToPath(new URL('./src-renderer', import.meta.url)),
  base: './',
  plugins: [svelte({ configFile: false })],
  logLevel: 'warn',
  build: { outDir: '../dist/renderer', emptyOutDir: true, modulePreload: false, chunkSizeWarningLimit: 1000 },
});
