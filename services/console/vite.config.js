import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { defineConfig } from 'vite';

/** The gateway sends these copies as they are, and spends no time compressing. */
const gzipCopies = {
  name: 'gzip-copies',
  async writeBundle({ dir }, bundle) {
    for (const { fileName, code, source } of Object.values(bundle)) {
      if (/\.(js|css)$/.test(fileName))
        await writeFile(join(dir, `${fileName}.gz`), gzipSync(code ?? source));
    }
  },
};

export default defineConfig({
  root: import.meta.dirname,
  plugins: [gzipCopies],
  logLevel: 'warn',
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    // The content security policy allows no data: URLs.
    assetsInlineLimit: 0,
    cssCodeSplit: false,
    chunkSizeWarningLimit: 1000,
    reportCompressedSize: false,
    rolldownOptions: { checks: { moduleLevelDirective: false, pluginTimings: false } },
  },
  server: { proxy: { '/v1': { target: process.env.ANDON_URL ?? 'http://127.0.0.1:4318' } } },
});
