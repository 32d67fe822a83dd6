import { defineConfig } from 'vitest/config';

const waitMs = 30_000;

export default defineConfig({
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
    maxWorkers: 2,
  },
});
