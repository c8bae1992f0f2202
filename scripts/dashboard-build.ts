import { fileURLToPath } from 'node:url';
import { build } from 'vite';

/** Builds the dashboard into dist/admin. */
export async function buildDashboard(): Promise<void> {
  // Vite would otherwise bundle React's development build under a test runner's NODE_ENV.
  process.env.NODE_ENV = 'production';
  await build({
    configFile: false,
    root: fileURLToPath(new URL('../admin-ui', import.meta.url)),
    // The path that it is served under is known only to the node.
    base: './',
    logLevel: 'warn',
    build: {
      outDir: '../dist/admin',
      emptyOutDir: true,
      // The content security policy allows no font from a data: URL.
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: 700,
      reportCompressedSize: false,
      license: { fileName: 'licenses.md' },
      rolldownOptions: { checks: { moduleLevelDirective: false, pluginTimings: false } },
    },
  });
}
