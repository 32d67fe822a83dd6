import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hashOf } from '@andon/audit-chain';
import { withStream } from '@andon/cli/connect';
import { verifyBundle } from '@andon/evidence';
import { replay } from '@andon/projector';
import { auditKey } from '@andon/schemas/audit';
import { topics } from '@andon/schemas/topics';
import { outgoing } from '@andon/stream';
import { unzip, verifyAsAuditor, writeZip } from '@andon/test/bundles';
import { runCli } from '@andon/test/cli';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { parse } from 'csv-parse/sync';
import pg from 'pg';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

const folder = await mkdtemp(join(tmpdir(), 'andon-evidence-'));
const at = (name) => join(folder, name);
const signing = { ANDON_AUDIT_KEY_FILE: at('audit-key.pem'), ANDON_AUDIT_CHECKPOINT_SECONDS: '1' };
const name = 'Größe "groß",\n日本語';

let stack;
const get = (path) => stack.owner.must('GET', path);
const post = (path, body) => stack.owner.must('POST', path, body);
const andon = (...args) =>
  runCli(args, { env: { ...stack.env, ANDON_URL: stack.url, ANDON_TOKEN: stack.ownerToken }, cwd: folder });
const entries = async () => (await get('/v1/audit?order=asc')).items;

async function sql(text, values = [], url = stack.env.ANDON_DATABASE_URL) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

async function download(file, query = '', token = stack.ownerToken) {
  const response = await fetch(`${stack.url}/v1/audit/export?format=bundle&${query}`, {
    headers: { authorization: `Bearer ${token}` },
  });
  expect(response.headers.get('content-type')).toBe('application/zip');
  await writeFile(at(file), response.body);
  return at(file);
}

beforeAll(async () => {
  stack = await startStack({ services: ['gateway', 'control', 'projector', 'hitl'] });
  const policy = await post('/v1/policies', { name: 'Hold', trigger: 'true', action: { type: 'escalate' } });
  const { action } = await stack.sender.must('POST', '/v1/check', { output: 'Hello.' });
  await post(`/v1/control/actions/${action.id}/approve`, {});
  await stack.owner.must('PATCH', `/v1/policies/${policy.id}`, { rollout_pct: 50 });
  await post('/v1/control/killswitch/enable', { reason: name });
  await post('/v1/control/killswitch/disable', { reason: 'half \ud83d' });
});

afterAll(async () => {
  await stack.stop();
  await rm(folder, { recursive: true });
});

test('with no key, or a bad one, all else runs and a bundle says what is missing', async () => {
  const refusal = async () => (await stack.owner.get('/v1/audit/export?format=bundle')).body;
  expect(await refusal()).toEqual({
    error: 'no_signing_key',
    message: expect.stringContaining('ANDON_AUDIT_KEY_FILE'),
  });
  expect((await get('/v1/audit/keys')).items).toEqual([]);

  await stack.halt('control');
  await stack.start('control', { ANDON_AUDIT_KEY: 'secret', ANDON_LOG_LEVEL: 'silent' });
  expect((await refusal()).message).toMatch(/ANDON_AUDIT_KEY is of no use, as it does not hold/);
  expect(await get('/v1/audit/verify')).toMatchObject({ valid: true, checkpoint: null });
});

test('two copies make one key, and the head is signed as it moves', async () => {
  await stack.halt('control');
  await Promise.all([stack.start('control', signing), stack.start('control', signing)]);
  for (const keyName of ['first', 'second']) {
    await post('/v1/apikeys', { name: keyName });
    await until('a checkpoint of the head', async () => {
      const { checkpoint, head_hash } = await get('/v1/audit/verify');
      return checkpoint?.hash === head_hash;
    });
  }
  expect((await get('/v1/audit/keys')).items).toMatchObject([{ current: true }]);
});

test('a bundle holds the log, and verifies with no server', async () => {
  const [exported, key] = await Promise.all([
    andon('audit', 'export', '--format', 'bundle', '--out', 'all.zip'),
    andon('audit', 'public-key'),
  ]);
  expect(exported.code, exported.stderr).toBe(0);
  await writeFile(at('andon.pem'), key.stdout);
  // As PowerShell's `>` saves it.
  await writeFile(at('windows.pem'), `\uFEFF${key.stdout.replaceAll('\n', '\r\n')}`, 'utf16le');

  const files = await unzip(at('all.zip'));
  const rowsOf = (file) => parse(files[file], { bom: true, columns: true });
  const lines = String(files['audit.jsonl']).trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toEqual(await entries());
  expect(String(files['audit.csv'])).toBe(await get('/v1/audit/export?format=csv'));
  expect(rowsOf('policies.csv')).toMatchObject([
    { rollout_pct: '100' },
    { rollout_pct: '50', in_force_until: '' },
  ]);
  expect(rowsOf('killswitch.csv')).toMatchObject([{ reason: name, released_by: 'owner@example.com' }]);
  expect(rowsOf('reviews.csv')).toMatchObject([
    { outcome: 'approved', time_to_decision_ms: expect.stringMatching(/^\d+$/) },
  ]);
  expect(verifyAsAuditor(at('all.zip'), at('andon.pem'))).toEqual({
    passed: true,
    said: `Verified ${lines.length} entries.\n`,
  });

  await writeZip(
    at('short.zip'),
    Object.entries({ ...files, 'audit.jsonl': lines.toSpliced(2, 1).join('\n') }),
  );
  const verify = (...args) => runCli(['audit', 'verify', ...args], { cwd: folder });
  const [pinned, unpinned, short] = await Promise.all([
    verify('all.zip', '--public-key', 'windows.pem'),
    verify('all.zip'),
    verify('short.zip'),
  ]);
  expect(pinned).toMatchObject({ code: 0, stdout: expect.stringContaining('signed by the pinned key') });
  expect(unpinned).toMatchObject({ code: 0, stdout: expect.stringContaining('No public key was pinned') });
  expect(short).toMatchObject({ code: 1, stderr: expect.stringContaining('Entry 3 was removed.') });
});

test('a period is one run of the chain, and another workspace gets only its own', async () => {
  const all = await entries();
  const [from, to] = ['review.approved', 'killswitch.engaged'].map((event) =>
    all.find((entry) => entry.event === event),
  );
  expect(await verifyBundle(await download('part.zip', `from=${from.time}&to=${to.time}`))).toMatchObject({
    valid: true,
    manifest: { entries: { after: { hash: from.prev_hash }, last: { hash: to.hash } } },
  });
  expect((await stack.owner.get('/v1/audit/export?format=bundle&from=2026-02-01&to=2026-01-01')).status).toBe(
    422,
  );

  const { ownerToken } = await stack.addWorkspace('other');
  const other = await download('other.zip', '', ownerToken);
  expect(await verifyBundle(other)).toMatchObject({ valid: true, manifest: { workspace_id: 'other' } });
  expect(Object.values(await unzip(other)).join()).not.toContain('Hold');
});

test('downloads that are given up do not use up the places for exports', async () => {
  const path = '/v1/audit/export?format=bundle';
  const exportsBegun = async () => (await stack.read(topics.controlCommands)).length;
  const before = await exportsBegun();
  await stack.halt('control');
  const giveUp = new AbortController();
  const request = { headers: { authorization: `Bearer ${stack.ownerToken}` }, signal: giveUp.signal };
  const downloads = Promise.allSettled([1, 2, 3, 4].map(() => fetch(stack.url + path, request)));
  await until('four exports', async () => (await exportsBegun()) === before + 4);
  expect(await stack.owner.get(path)).toMatchObject({ status: 429, body: { error: 'too_many_exports' } });
  giveUp.abort();
  await Promise.all([downloads, stack.start('control', signing)]);
  await until('four free places', async () =>
    (await Promise.all([1, 2, 3, 4].map(() => stack.owner.get(path)))).every(({ status }) => status === 200),
  );
});

test('after a rotation new bundles need the new key, and old ones still verify', async () => {
  const secrets = [await readFile(signing.ANDON_AUDIT_KEY_FILE, 'utf8')];
  const rotated = await andon('--data-dir', folder, 'audit', 'rotate-key');
  secrets.push(await readFile(signing.ANDON_AUDIT_KEY_FILE, 'utf8'));
  await writeFile(at('new.pem'), rotated.stdout);
  await until(
    'the new key',
    async () => (await get('/v1/audit/keys')).items[0].public_key === rotated.stdout,
  );
  const [current, old] = (await get('/v1/audit/keys')).items;
  expect((await entries()).at(-1)).toMatchObject({
    event: 'signing_key.rotated',
    data: { before: { id: old.id }, after: { id: current.id } },
  });

  const fresh = await download('fresh.zip');
  expect(String((await unzip(fresh))['checkpoints.jsonl'])).toContain(old.public_key.split('\n')[1]);
  expect(verifyAsAuditor(fresh, at('new.pem')).passed).toBe(true);
  expect(verifyAsAuditor(fresh, at('andon.pem')).passed).toBe(false);
  const history = (await andon('audit', 'public-key', '--all')).stdout;
  expect((await andon('audit', 'verify', 'all.zip', '--public-key', history)).code).toBe(0);

  const written = [topics.audit, topics.checkpoints, topics.replies, topics.config, topics.identity];
  const stored = JSON.stringify(await Promise.all(written.map(stack.read)));
  for (const pem of secrets) expect(stored).not.toContain(pem.split('\n')[1]);
});

const inDefault = `workspace_id = 'default' and seq`;
const repair = () => replay({ env: stack.env, projections: ['audit'] });

test('a forged row whose hash fits is found, and never reaches a bundle', async () => {
  const all = await entries();
  const forged = { ...all.at(-1), data: { forged: true } };
  await sql(`update audit_entries set data = $1, hash = $2 where ${inDefault} = $3`, [
    forged.data,
    hashOf(forged),
    forged.seq,
  ]);
  expect((await get('/v1/audit/verify')).first_break).toMatchObject({
    seq: forged.seq,
    problem: 'changed',
    source: 'postgres',
  });
  const bundle = await download('true.zip');
  expect(await verifyBundle(bundle)).toMatchObject({
    valid: true,
    manifest: { entries: { last: { hash: all.at(-1).hash } } },
  });
  await repair();
  expect(await entries()).toEqual(all);
});

test.each([
  ['a deleted row', () => [`delete from audit_entries where ${inDefault} = 3`, 3, 'missing']],
  [
    'a deleted end',
    (last) => [`delete from audit_entries where ${inDefault} >= ${last - 1}`, last - 1, 'missing'],
  ],
  [
    'a row hidden from searches',
    () => [`update audit_entries set actor_name = 'x' where ${inDefault} = 4`, 4, 'changed'],
  ],
  [
    'a row of another workspace',
    (last) => [
      `update audit_entries set workspace_id = 'default', seq = ${last + 1} where workspace_id = 'other' and seq = 1`,
      last + 1,
      'added',
    ],
  ],
])('%s is found, and a replay repairs it', async (_, damage) => {
  const [statement, seq, problem] = damage((await entries()).length);
  await sql(statement);
  expect(await get('/v1/audit/verify')).toMatchObject({
    valid: false,
    first_break: { seq, problem, source: 'postgres' },
  });
  await repair();
  expect(await get('/v1/audit/verify')).toMatchObject({ valid: true });
});

test('an auditor’s database gets the log as of a time, and the live one is refused', async () => {
  const live = stack.env.ANDON_DATABASE_URL;
  const own = `${live}_auditor`;
  onTestFinished(() => sql(`drop database if exists ${new URL(own).pathname.slice(1)} with (force)`));
  const all = await entries();
  const copy = (...args) => andon('replay', 'audit', '--workspace', 'default', ...args);
  for (const { time } of [all.at(-1), all.find(({ event }) => event === 'killswitch.engaged')]) {
    const { code, stderr } = await copy('--until', time, '--database-url', own);
    expect(code, stderr).toBe(0);
    const hashes = await sql('select hash from audit_entries order by seq', [], own);
    expect(hashes).toEqual(all.filter((entry) => entry.time <= time).map(({ hash }) => ({ hash })));
  }
  const indexes = `select indexdef from pg_indexes where schemaname = 'public'`;
  expect(await sql(`${indexes} order by 1`, [], own)).toEqual(
    await sql(`${indexes} and tablename = 'audit_entries' order by 1`),
  );

  const refusals = await Promise.all([
    copy('--until', '2020-01-01', '--database-url', live),
    copy('--until', '2020-01-01'),
    copy('--until', '01/02/2026', '--database-url', own),
  ]);
  expect(refusals).toMatchObject(
    ['deployment’s read models', 'need --database-url', 'RFC 3339'].map((text) => ({
      code: 1,
      stderr: expect.stringContaining(text),
    })),
  );
  expect(await entries()).toEqual(all);
});

test('a chain that was tampered with in Kafka is reported, and not signed', async () => {
  const { owner } = await stack.addWorkspace('tampered');
  const entry = (await stack.read(topics.audit)).findLast(({ workspace_id }) => workspace_id === 'tampered');
  await withStream('test', stack.env, (stream) =>
    stream
      .publisher('test')
      .publish([outgoing(topics.audit, auditKey('tampered', entry.seq), { ...entry, data: {} })]),
  );
  await owner.must('POST', '/v1/apikeys', { name: 'later' });
  expect(await owner.must('GET', '/v1/audit/verify')).toMatchObject({
    valid: false,
    first_break: { source: 'kafka' },
  });
  expect(await owner.get('/v1/audit/export?format=bundle')).toMatchObject({
    status: 409,
    body: { error: 'broken_chain' },
  });
});

test('the kill-switch works while bundles wait to be signed', async () => {
  const [{ signature }] = await stack.read(topics.checkpoints);
  const command = { type: 'SignManifest', from: null, to: null, checkpoint: signature };
  const actor = { type: 'system', id: 'test', name: 'test' };
  const backlog = Array.from({ length: 5000 }, (_, n) =>
    outgoing(topics.signingCommands, 'default', {
      request_id: `backlog-${n}`,
      workspace_id: 'default',
      actor,
      expires_ms: null,
      command,
    }),
  );
  await withStream('test', stack.env, (stream) => stream.publisher('test').publish(backlog));
  expect(await post('/v1/control/killswitch/enable', { reason: 'Drill' })).toMatchObject({ active: true });
  const signed = (await stack.read(topics.replies)).filter(({ request_id }) =>
    request_id.startsWith('backlog'),
  );
  expect(signed.length).toBeLessThan(backlog.length);
});
