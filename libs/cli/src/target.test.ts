import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterAll, expect, test, vi } from 'vitest';
import { apiTarget } from './target.js';

const url = 'http://127.0.0.1:4318';
const folder = await mkdtemp(join(tmpdir(), 'andon-target-'));
await writeFile(join(folder, 'dev.json'), JSON.stringify({ url, owner_token: 'local' }));
afterAll(() => rm(folder, { recursive: true }));

function targetWith(variables) {
  for (const [name, value] of Object.entries({ ANDON_DATA_DIR: folder, ANDON_TOKEN: '', ...variables }))
    vi.stubEnv(name, value);
  return apiTarget(new Command());
}

test('a shell that is set up for the SDK still reaches the local stack', () => {
  expect(targetWith({ ANDON_URL: `${url}/` })).toEqual({ url, token: 'local' });
});

test('a given token wins over the local one', () => {
  expect(targetWith({ ANDON_URL: url, ANDON_TOKEN: 'given' })).toEqual({ url, token: 'given' });
});

test.each([
  ['another address', { ANDON_URL: 'http://127.0.0.1:4319' }],
  ['no local stack', { ANDON_URL: url, ANDON_DATA_DIR: join(folder, 'none') }],
])('with %s, it asks for a token', (_, variables) => {
  expect(() => targetWith(variables)).toThrow('ANDON_TOKEN must be too');
});
