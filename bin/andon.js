#!/usr/bin/env node
import { existsSync } from 'node:fs';

const bundle = new URL('../dist/main.js', import.meta.url);

if (existsSync(bundle)) {
  await import(bundle.href);
} else {
  console.error('andon: this checkout is not built yet. Run `npm run setup`.');
  process.exitCode = 1;
}
