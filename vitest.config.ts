import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const waitMs = 30_000;

// The SDK's manifest points at its build. Tests read its source, as tsconfig.json has the other tools do.
const sdkSource = fileURLToPath(new URL('libs/sdk/src', import.meta.url));

export default defineConfig({
  resolve: { alias: [{ find: /^@andon\/sdk(\/\w+)?$/, replacement: `${sdkSource}$1/index.ts` }] },
  test: {
    include: [
      '{schemas,infra}/src/**/*.test.ts',
      '{libs,services}/*/src/**/*.test.ts',
      'test/e2e/**/*.test.ts',
      'scripts/*.test.js',
    ],
    globalSetup: ['test/harness/global-setup.ts'],
    testTimeout: 4 * waitMs,
    hookTimeout: 4 * waitMs,
    expect: { poll: { timeout: waitMs, interval: 50 } },
    // Tests spend much of their time waiting for Kafka.
    maxWorkers: 3,
    // Loading and compiling the services again for each file would take longer than most files' tests.
    isolate: false,
    unstubEnvs: true,
    restoreMocks: true,
  },
});
