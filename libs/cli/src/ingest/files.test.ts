import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Api } from '../api.js';
import { ingestFile } from './files.js';

/** Sends a file of 1,500 traces to a server that answers with these statuses, and with 201 after them. */
async function ingestAgainst(...statuses) {
  const folder = await mkdtemp(join(tmpdir(), 'andon-ingest-'));
  const path = join(folder, 'large.jsonl');
  const lines = Array.from({ length: 1500 }, (_, id) => JSON.stringify({ id, output: 'word '.repeat(200) }));
  await writeFile(path, lines.join('\n'));
  const taken = [];
  const server = createServer(async (request, response) => {
    const { traces } = await json(request);
    const status = statuses.shift() ?? 201;
    if (status === 201) taken.push(traces.length);
    response.writeHead(status).end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const stdout = vi.spyOn(console, 'log').mockReturnValue();
  onTestFinished(() => {
    vi.restoreAllMocks();
    server.close().closeAllConnections();
    return rm(folder, { recursive: true });
  });
  const api = new Api({ url: `http://127.0.0.1:${server.address().port}`, token: 'key' });
  const outcome = await ingestFile(api, path).catch((error) => error);
  return { outcome, taken, progress: stderr.mock.calls.join(''), summary: stdout.mock.calls.join('') };
}

test('a large file goes in batches, shows its progress, and waits out a busy gateway', async () => {
  expect(await ingestAgainst(429)).toEqual({
    outcome: 0,
    taken: [1000, 500],
    progress: expect.stringMatching(/100%\s+1,500 traces/),
    summary: expect.stringContaining('sent 1,500 traces.'),
  });
});

test('a refused key stops the upload, which says how far it came', async () => {
  expect(await ingestAgainst(201, 401)).toMatchObject({
    outcome: { status: 401 },
    summary: expect.stringContaining('sent 1,000 traces.'),
  });
});
