import { resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { commandLine } from './hints.js';

test.each([
  ['start', 'npm run -s andon -- demo'],
  ['andon', 'npm run -s andon -- demo'],
  ['npx', 'npx andon demo'],
  [undefined, 'andon demo'],
])('under the npm script %s, a hint reads "%s"', (script, line) => {
  vi.stubEnv('npm_lifecycle_event', script);
  expect(commandLine('demo')).toBe(line);
});

test('a hint names the data folder unless it is the default, quoted for the shell', () => {
  vi.stubEnv('npm_lifecycle_event', undefined);
  expect(commandLine('demo', resolve('.andon'))).toBe('andon demo');
  expect(commandLine('demo', resolve('my data'))).toBe("andon demo --data-dir 'my data'");
});
