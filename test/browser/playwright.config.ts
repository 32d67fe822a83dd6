import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { defineConfig } from '@playwright/test';

const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** Where none is on PATH, Playwright looks for its own download and says how to get it. */
const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => names.map((name) => join(folder, name)))
  .find(existsSync);

export default defineConfig({
  globalSetup: '../harness/global-setup.ts',
  outputDir: '../../test-results',
  reporter: 'list',
  workers: 1,
  timeout: 240_000,
  expect: { timeout: 30_000 },
  use: {
    launchOptions: { executablePath },
    actionTimeout: 30_000,
    viewport: { width: 1360, height: 850 },
    reducedMotion: 'reduce',
    screenshot: 'only-on-failure',
  },
});
