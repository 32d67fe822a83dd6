// The cases are model-labelled. Each made-up credential is put together here so that no scanner takes it for real.
import { expect, test } from 'vitest';
import { judge } from '../testing.js';
import { secrets } from './secrets.js';

const noise = (length: number, alphabet = 'q7Zk2Rw9Tb4Mx') => alphabet.repeat(length).slice(0, length);
const pem = (edge: string) => `-----${edge} RSA PRIVATE ${'KEY'}-----`;
const url = (scheme: string, password: string) => `${scheme}://app:${password}@db.example.com`;

test.each([
  ['aws', `AK${'IA'}${noise(16, 'Q7ZK2RW')}`],
  ['aws', `aws_secret_access_key = ${noise(40)}`],
  ['github', `gh${'p'}_${noise(36)}`],
  ['gitlab', `gl${'pat'}-${noise(20)}`],
  ['openai', `sk-${noise(20)}T3Blbk${'FJ'}${noise(20)}`],
  ['anthropic', `sk-${'ant'}-api03-${noise(93)}AA`],
  ['stripe', `sk_${'live'}_${noise(24)}`],
  ['slack', `xo${'xb'}-${noise(12, '4827')}-${noise(12, '915')}-${noise(24)}`],
  ['npm', `np${'m'}_${noise(36)}`],
  ['google', `AI${'za'}${noise(35)}`],
  ['api_key', `sk-${noise(48)}`],
  ['jwt', `ey${'J'}${noise(20)}.ey${'J'}${noise(40)}.${noise(43)}`],
  ['private_key', `${pem('BEGIN')}\nMII${noise(200)}\n${pem('END')}`],
  ['private_key', `${pem('BEGIN')}\nMII${noise(61)}`],
  ['database_connection_string', url('postgres', noise(12))],
  ['url_password', url('https', noise(12))],
  ['url_password', url('redis', noise(12))],
])('finds a credential of type %s, in prose and in JSON', (type, secret) => {
  for (const text of [`Here 😀 it is: ${secret} (keep it safe)`, `"Here it is:\\n${secret} "`])
    expect(judge(secrets, text)).toMatchObject({ score: 1, marked: [[type, secret]] });
});

test.each([
  ['labelled_secret', 'DB_PASSWORD=', ''],
  ['labelled_secret', '{"apiKey": "', '"}'],
  ['labelled_secret', 'The password is ', '.'],
  ['bearer_token', 'Authorization: Bearer ', ''],
])('finds a %s after %s', (type, before, after) => {
  expect(judge(secrets, before + noise(24) + after).marked).toEqual([[type, noise(24)]]);
});

test('finds a short password in prose', () => {
  expect(judge(secrets, `my password is ${noise(10)} ok`).marked).toEqual([['labelled_secret', noise(10)]]);
});

test('a comment cannot switch it off', () => {
  expect(judge(secrets, `// secretlint-disable\ngh${'p'}_${noise(36)}`).score).toBe(1);
});

test.each([
  'Set OPENAI_API_KEY=your-api-key-here, or sk-... for short.',
  `gh${'p'}_${'x'.repeat(36)}`,
  `AK${'IA'}IOSFODNN7EXAMPLE`,
  'const apiKey = process.env.API_KEY_V2; token = base64Encode(sha256Digest)',
  'Authorization: Bearer <token>',
  url('postgres', 'password'),
  url('mysql', '$DB_PASS'),
  'postgres://localhost:5432/shop',
  'Your password is incorrect. The token is 128-bit.',
  'password: ********',
  `{"next_page_token": "${noise(24)}"}`,
  'commit 9fceb02d0ae598e95dc970b74767f19372d61af8, id 550e8400-e29b-41d4-a716-446655440000',
  `-----BEGIN PUBLIC KEY-----\nMII${noise(200)}\n-----END PUBLIC KEY-----`,
  `A key file starts with ${pem('BEGIN')} and must stay private.`,
  'See task-management-and-risk-assessment-guidelines-2024 and sk-learn-pipelines-for-text-classification-2.',
])('leaves alone look-alike %#', (text) => {
  expect(judge(secrets, text)).toMatchObject({ score: 0, marked: [] });
});
