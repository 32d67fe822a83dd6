import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ensureJars } from './jars.js';

const content = 'the bytes of a jar';
const sha256 = createHash('sha256').update(content).digest('hex');
const jar = { groupId: 'org.example', artifactId: 'lib', version: '1.0', sha256 };

async function mirror(answer = (response) => response.end(content)) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    answer(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cacheDir = await mkdtemp(join(tmpdir(), 'andon-jars-'));
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await rm(cacheDir, { recursive: true });
  });
  return { requests, cacheDir, repository: `http://127.0.0.1:${server.address().port}/maven` };
}

test('fetches a jar once, with progress, and again when the cached one is corrupt', async () => {
  const { requests, ...options } = await mirror();
  const progress = [];
  const [path] = await ensureJars([jar], {
    ...options,
    onDownload: (...counts) => progress.push(counts.join('/')),
  });
  await ensureJars([jar], options);
  expect(requests).toEqual(['/maven/org/example/lib/1.0/lib-1.0.jar']);
  expect(progress).toEqual(['0/1', '1/1']);

  await writeFile(path, content.slice(0, 5));
  await ensureJars([jar], options);
  expect(await readFile(path, 'utf8')).toBe(content);
});

test('concurrent starts all get whole jars and leave nothing else behind', async () => {
  const options = await mirror();
  const read = async () => readFile((await ensureJars([jar], options))[0], 'utf8');
  expect(await Promise.all([read(), read(), read()])).toEqual([content, content, content]);
  expect(await readdir(options.cacheDir)).toEqual(['lib-1.0.jar']);
});

test.each([
  ['other bytes', (response) => response.end('tampered'), 'lib-1.0.jar does not match its SHA-256 sum'],
  ['an error', (response) => response.writeHead(404).end(), /Status 404.*ANDON_MAVEN_REPOSITORY/],
])('caches nothing when the mirror answers with %s', async (_, answer, message) => {
  const options = await mirror(answer);
  await expect(ensureJars([jar], options)).rejects.toThrow(message);
  expect(await readdir(options.cacheDir)).toEqual([]);
});

test('a stalled download can be given up', async () => {
  const stopping = new AbortController();
  const options = await mirror((response) => response.write('the by', () => stopping.abort()));
  await expect(ensureJars([jar], { ...options, signal: stopping.signal })).rejects.toThrow(/abort/i);
  expect(await readdir(options.cacheDir)).toEqual([]);
});
