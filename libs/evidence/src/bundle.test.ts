import { generateKeyPairSync } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { auditCsv, hashOf, nextEntry } from '@andon/audit-chain';
import { auditManual, unzip, verifyAsAuditor, writeZip } from '@andon/test/bundles';
import { parse } from 'csv-parse/sync';
import { afterAll, describe, expect, test } from 'vitest';
import { pemOf, signCheckpoint, signingKeyFrom, signManifest, verifyBundle, writeArchive } from './index.js';

const folder = await mkdtemp(join(tmpdir(), 'andon-evidence-'));
afterAll(() => rm(folder, { recursive: true }));
let made = 0;
const newPath = () => join(folder, `${made++}.zip`);

const newKey = () =>
  signingKeyFrom(generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' }));
const [oldKey, key] = [newKey(), newKey()];
const keyFile = join(folder, 'andon.pem');
await writeFile(keyFile, pemOf(key.publicKey));

const day = (n) => new Date(Date.UTC(2026, 0, n)).toISOString();
const awkward = '=Größe "a", <script>\n日本語\u2028';
const policy = (event, id, version) => ({
  event: `policy.${event}`,
  resource: { type: 'policy', id, name: id },
  data: { after: { version, mode: 'enforce', rollout_pct: 100, trigger: 'true', action: { type: 'block' } } },
});
const brake = (event, reason) => ({
  event: `killswitch.${event}`,
  resource: { type: 'killswitch', id: '*/*', name: 'the whole workspace' },
  data: { reason },
});
const review = (outcome, ms, reason = null) => ({
  event: `review.${outcome}`,
  resource: { type: 'review', id: `act_${ms}`, name: 'Refunds' },
  data: { time_to_decision_ms: ms, reason },
});

/** Entry n is written on day n. */
function chainOf(notes) {
  const actor = { type: 'member', id: 'mem_1', name: 'owner@example.com' };
  const entries = [];
  for (const note of notes)
    entries.push(nextEntry(entries.at(-1), { actor, ...note }, Date.parse(day(entries.length + 1))));
  return entries;
}

const chain = chainOf([
  policy('created', 'gone', 1),
  policy('created', 'kept', 1),
  policy('archived', 'gone', 2),
  brake('engaged', awkward),
  review('approved', 1000),
  policy('updated', 'kept', 2),
  brake('released', 'half \ud83d'),
  review('approved', 5000),
  policy('updated', 'kept', 3),
  review('expired', 300_000),
]);

function scopeOf(entries, period = {}) {
  const head = signCheckpoint(key, 'default', entries.at(-1), Date.parse(day(entries.length + 10)));
  const earlier = [3, 7].map((seq) => signCheckpoint(oldKey, 'default', entries[seq - 1], 0));
  return { from: null, to: null, ...period, head, checkpoints: [...earlier, head] };
}

async function bundleOf(period = {}, entries = chain, signer = key) {
  const scope = scopeOf(entries, period);
  const pages = () => [entries.slice(0, 5), entries.slice(5, 6), entries.slice(6)];
  const path = newPath();
  await pipeline(writeArchive(scope, pages, signManifest(signer, scope, pages())), createWriteStream(path));
  return path;
}

const verify = (path) => verifyBundle(path, [key.publicKey]);
const rowsOf = (file) => parse(file, { bom: true, columns: true, record_delimiter: '\r\n' });
const whole = await bundleOf();
const files = await unzip(whole);

function rehashed(entries, from, to = entries.length) {
  for (let at = from - 1; at < to; at++) {
    entries[at].prev_hash = entries[at - 1].hash;
    entries[at].hash = hashOf(entries[at]);
  }
  return entries;
}
const edited = (seq, fields = { data: {} }) =>
  chain.map((entry) => ({ ...entry, ...(entry.seq === seq && fields) }));

test.each([
  ['the whole log', {}, 0, 10],
  ['a period in the middle', { from: day(5), to: day(8) }, 4, 8],
  [
    'an empty period between entries',
    { from: '2026-01-05T01:00:00.000Z', to: '2026-01-05T02:00:00.000Z' },
    5,
    5,
  ],
  ['a period before the log', { to: day(0) }, 0, 0],
  ['a period after the log', { from: day(11) }, 10, 10],
])('%s verifies, also by the manual’s verifier', async (_, period, after, last) => {
  const path = await bundleOf(period);
  const entries = { count: last - after, after: { seq: after }, last: { seq: last } };
  expect(await verify(path)).toMatchObject({
    valid: true,
    pinned: true,
    problems: [],
    manifest: { entries },
  });
  expect(verifyAsAuditor(path, keyFile)).toEqual({
    passed: true,
    said: `Verified ${last - after} entries.\n`,
  });
});

test('the manual’s example entry has the right hash', () => {
  const entry = JSON.parse(/```json\n(.*)/.exec(auditManual)[1]);
  expect(hashOf(entry)).toBe(entry.hash);
});

test('a period’s tables hold what began before it, and nothing of what came after', async () => {
  const part = await unzip(await bundleOf({ from: day(5), to: day(8) }));
  expect(rowsOf(part['policies.csv'])).toMatchObject([
    { policy_id: 'kept', version: '1', in_force_from: day(2), in_force_until: day(6) },
    { policy_id: 'kept', version: '2', in_force_from: day(6), in_force_until: '' },
  ]);
  expect(rowsOf(part['killswitch.csv'])).toMatchObject([
    { engaged_at: day(4), reason: `'${awkward}`, released_at: day(7), duration_ms: String(3 * 86_400_000) },
  ]);
  expect(rowsOf(part['reviews.csv'])).toMatchObject([
    { outcome: 'approved', time_to_decision_ms: '1000' },
    { outcome: 'approved', time_to_decision_ms: '5000' },
  ]);
  expect(rowsOf(part['audit.csv']).map(({ seq }) => seq)).toEqual(['5', '6', '7', '8']);
  const summary = String(part['summary.html']);
  expect(summary).toContain('<td>approved</td><td>2</td><td>3.0 s</td><td>5.0 s</td>');
  expect(summary).toContain('&#60;script&#62;');
  expect(summary).not.toContain('<script');
});

test('files too large to wait in memory are written whole', async () => {
  const long = chainOf(Array.from({ length: 300 }, (_, n) => review('rejected', n, 'é'.repeat(10_000))));
  const path = await bundleOf({}, long);
  expect(await verify(path)).toMatchObject({ valid: true });
  expect(rowsOf((await unzip(path))['reviews.csv'])).toHaveLength(300);
});

describe('signing', () => {
  test.each([
    ['an edited entry', edited(5), 'Entry 5 was changed'],
    ['a chain hashed again', rehashed(edited(5), 5), 'One of entries 4 to 7'],
    ['a chain that lacks its end', chain.slice(0, 8), 'Entry 9 was cut off'],
  ])('refuses %s, even outside the period', async (_, entries, message) => {
    await expect(signManifest(key, scopeOf(chain, { to: day(2) }), [entries])).rejects.toThrow(message);
  });

  test('an archive of other entries than those signed is never finished', async () => {
    const scope = scopeOf(chain);
    const archive = writeArchive(scope, () => [edited(5)], signManifest(key, scope, [chain]));
    await expect(buffer(archive)).rejects.toThrow('signed other files');
  });
});

describe('verifying', () => {
  async function repacked(changes, extra = []) {
    const path = newPath();
    const kept = Object.entries({ ...files, ...changes }).filter(([, content]) => content !== undefined);
    await writeZip(path, [...kept, ...extra]);
    return path;
  }
  const jsonl = (entries) => entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');

  test.each([
    ['an edit', edited(5), 5, 'changed'],
    ['an edited number', edited(5, { seq: 6 }), 5, 'changed'],
    ['an added field', edited(5, { note: 'approved' }), 5, 'changed'],
    ['a line that is no entry', chain.with(4, null), 5, 'changed'],
    ['a removal', chain.toSpliced(4, 1), 5, 'removed'],
    ['a removed first entry', chain.slice(1), 1, 'removed'],
    ['a swap', chain.with(4, chain[5]).with(5, chain[4]), 5, 'reordered'],
    ['a repeat', chain.toSpliced(4, 0, chain[3]), 5, 'added'],
    ['an entry past the end', [...chain, nextEntry(chain[9], chain[0], 0)], 11, 'added'],
    ['a lost end', chain.slice(0, 8), 9, 'cut_off'],
    ['an emptied file', [], 1, 'cut_off'],
    ['an edit hashed again', rehashed(edited(5), 5, 5), 5, 'rewritten'],
    ['a chain hashed again from a checkpoint on', rehashed(edited(8), 8), 8, 'rewritten'],
  ])('names the entry after %s', async (_, entries, seq, problem) => {
    const report = await verify(await repacked({ 'audit.jsonl': jsonl(entries) }));
    expect(report).toMatchObject({ valid: false, first_break: { seq, problem } });
    expect(report.problems[0]).toMatch(problem === 'added' ? /added/ : new RegExp(`(Entry|entries) ${seq} `));
  });

  test.each([
    ['hashed again', rehashed(edited(9), 9), 8, 'rewritten'],
    ['cut off', chain.slice(0, 8), 9, 'cut_off'],
  ])('names an end that was %s, with the manifest made to fit', async (_, entries, seq, problem) => {
    const manifest = JSON.parse(files['manifest.json']);
    manifest.entries.last = entries.at(-1);
    const path = await repacked({ 'audit.jsonl': jsonl(entries), 'manifest.json': JSON.stringify(manifest) });
    expect(await verify(path)).toMatchObject({ valid: false, first_break: { seq, problem } });
  });

  const csv = (entries) => auditCsv.header + auditCsv.rows(entries);

  test.each([
    ['an edit', csv(edited(5)), 5, 'changed'],
    ['an edited number', csv(edited(5, { seq: 6 })), 5, 'changed'],
    ['a lost quote', csv(chain).replace('"{""reason"":""=', '{""reason"":""='), 4, 'changed'],
    ['an edited hash', csv(edited(5, { hash: 'f00' })), 5, 'changed'],
    ['an edit saved with other row ends', csv(edited(6)).slice(1).replaceAll('\r\n', '\n'), 6, 'changed'],
    ['a removal', csv(chain.toSpliced(4, 1)), 5, 'removed'],
    ['a swap', csv(chain.with(4, chain[5]).with(5, chain[4])), 5, 'reordered'],
    ['a repeat', csv(chain.toSpliced(4, 0, chain[3])), 5, 'added'],
    ['a row past the end', csv([...chain, chain[0]]), 11, 'added'],
    ['a lost end', csv(chain.slice(0, 8)), 9, 'cut_off'],
    ['an end lost within a cell', csv(chain).slice(0, -140), 10, 'cut_off'],
  ])('names the entry after %s in audit.csv', async (_, text, seq, problem) => {
    const report = await verify(await repacked({ 'audit.csv': text }));
    expect(report).toMatchObject({ valid: false, first_break: { seq, problem } });
    expect(report.problems).toHaveLength(2);
  });

  test('blames no entry for what an editor or archiver did besides', async () => {
    const saved = `\uFEFF${jsonl(edited(5)).replaceAll('\n', '\r\n\r\n')}`;
    for (const path of [
      await repacked({ 'audit.jsonl': saved }),
      await repacked({}, [['audit.jsonl', jsonl(edited(5))]]),
    ])
      expect((await verify(path)).first_break).toMatchObject({
        message: 'Entry 5 was changed: it does not match its hash.',
      });
  });

  test('passes an archive that was only packed again, also with its folder', async () => {
    expect(await verify(await repacked({}))).toMatchObject({ valid: true });
    const path = newPath();
    const inFolder = Object.entries(files).map(([name, content]) => [`q1/${name}`, content]);
    await writeZip(path, inFolder);
    expect(await verify(path)).toMatchObject({ valid: true });
    await writeZip(path, [...inFolder, ['audit.csv', 'forged']]);
    expect(await verify(path)).toMatchObject({ valid: false });
  });

  test.each(Object.keys(files))('fails if %s is changed, missing or repeated', async (name) => {
    for (const path of [
      await repacked({ [name]: Buffer.concat([files[name], Buffer.from(' ')]) }),
      await repacked({ [name]: undefined }),
      await repacked({}, [[name, files[name]]]),
    ]) {
      const { valid, problems } = await verify(path);
      expect(valid).toBe(false);
      expect(problems.join()).toContain(name === 'manifest.sig' ? 'sig' : name);
    }
  });

  test.each([
    ['added', {}, [['notes.txt', 'All is well.']], 'notes.txt was added'],
    ['changed', { 'reviews.csv': '' }, [], 'reviews.csv was changed'],
    ['repeated', {}, [['audit.csv', files['audit.csv']]], 'audit.csv is in the archive more than once'],
    [
      'signature',
      { 'manifest.json': String(files['manifest.json']).replace('default', 'other') },
      [],
      'signature',
    ],
  ])('agrees with the manual’s verifier on "%s"', async (word, changes, extra, problem) => {
    const path = await repacked(changes, extra);
    expect((await verify(path)).problems).toEqual([expect.stringContaining(problem)]);
    expect(verifyAsAuditor(path, keyFile)).toEqual({ passed: false, said: expect.stringContaining(word) });
  });

  test('a forger’s own key passes only unpinned', async () => {
    const forged = await bundleOf({}, rehashed(edited(5), 5), newKey());
    expect(await verifyBundle(forged)).toMatchObject({ valid: true, pinned: false });
    expect(await verify(forged)).toMatchObject({
      valid: false,
      problems: [expect.stringContaining('not a pinned key')],
    });
    expect(verifyAsAuditor(forged, keyFile).passed).toBe(false);
  });

  /** Drops the last file from the directory, and leaves its data. */
  function unlisted(zip) {
    const [record, end] = [zip.lastIndexOf('PK\x01\x02'), Buffer.from(zip.subarray(-22))];
    for (const at of [8, 10]) end.writeUInt16LE(end.readUInt16LE(at) - 1, at);
    end.writeUInt32LE(record - end.readUInt32LE(16), 12);
    return Buffer.concat([zip.subarray(0, record), end]);
  }

  test.each([
    ['half a download', async () => (await readFile(whole)).subarray(0, 2000), 'cut short'],
    ['a CSV file', () => files['audit.csv'], 'no zip archive'],
    ['damaged data', async () => (await readFile(whole)).fill(255, 100, 200), 'audit.jsonl'],
    ['two names for a file', async () => (await readFile(whole)).fill('X', 30, 31), 'second name'],
    [
      'a hidden file',
      async () => unlisted(await readFile(await repacked({}, [['x', 'x']]))),
      'does not list',
    ],
    [
      'a later format',
      async () => readFile(await repacked({ 'manifest.json': '{"format":"andon-evidence/2"}' })),
      '/2',
    ],
  ])('says what is wrong with %s', async (_, content, problem) => {
    const path = newPath();
    await writeFile(path, await content());
    expect((await verify(path)).problems.join()).toContain(problem);
  });
});
