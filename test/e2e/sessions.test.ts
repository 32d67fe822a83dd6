import { topics } from '@andon/schemas/topics';
import { runCli } from '@andon/test/cli';
import { clientOf } from '@andon/test/client';
import { startStack } from '@andon/test/stack';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const password = 'a long pass phrase';
let stack;
let anyone;
let people = 0;

// No projector, and a database that does not exist: signing in needs neither.
const noDatabase = () => ({ ANDON_DATABASE_URL: `${stack.env.ANDON_DATABASE_URL}_absent` });

beforeAll(async () => {
  stack = await startStack({ services: ['control'], env: { ANDON_TRUSTED_PROXIES: '127.0.0.1' } });
  await stack.start('gateway', noDatabase());
  anyone = stack.as();
});
afterAll(() => stack?.stop());

const tokenOf = (url) => new URL(url).hash.slice(1);
const accept = (url, fields = {}) =>
  anyone.post('/v1/invitations/accept', { token: tokenOf(url), password, ...fields });
const signIn = (email, fields = {}, headers = {}) =>
  anyone.post('/v1/session', { email, password, ...fields }, headers);

const invite = (role = 'member') =>
  stack.owner.must('POST', '/v1/members', { email: `person-${++people}@example.com`, role, invite: true });

/** What a browser sends once it has this answer to a sign-in. */
function browserOf({ headers, body }) {
  const cookie = headers.get('set-cookie').split(';')[0];
  const send = (method, path, content?) =>
    anyone.request(method, path, content, { cookie, 'x-csrf-token': body.csrf_token });
  return { ...body.member, cookie, send, status: async () => (await send('GET', '/v1/session')).status };
}

const join = async (role?) => browserOf(await accept((await invite(role)).invitation.url));

describe('an invitation', () => {
  test('sets a password and signs in, for only one of two who race for it', async () => {
    const { id, email, invitation, token } = await invite('viewer');
    expect(token).toBeUndefined();
    expect(invitation.url).toMatch(`${stack.url}/join#`);
    const inspect = () => anyone.post('/v1/invitations/inspect', { token: tokenOf(invitation.url) });
    const listed = async () =>
      (await stack.owner.must('GET', '/v1/members')).items.find((one) => one.id === id);
    expect((await inspect()).body).toEqual({ email, role: 'viewer', workspace_id: 'default' });
    expect(await listed()).toMatchObject({
      has_password: false,
      invitation_expires_at: invitation.expires_at,
    });
    expect((await accept(invitation.url, { password: 'too short' })).body.details).toEqual([
      { field: 'password', message: 'needs at least 12 characters' },
    ]);

    const answers = await Promise.all([1, 2].map(() => accept(invitation.url, { name: 'Auditor' })));
    const [won, lost] = answers.sort((a, b) => a.status - b.status);
    expect([lost.status, lost.body.error]).toEqual([404, 'invalid_invitation']);
    expect(won.body).toMatchObject({ member: { id, name: 'Auditor' }, has_password: true });
    expect((await browserOf(won).send('GET', '/v1/session')).body).toEqual(won.body);
    expect((await inspect()).status).toBe(404);
    expect(await listed()).toMatchObject({ has_password: true, invitation_expires_at: null });
  });

  test('stops working once it is replaced or withdrawn', async () => {
    const { id, invitation } = await invite();
    const second = await stack.owner.must('POST', `/v1/members/${id}/invitations`);
    expect((await accept(invitation.url)).status).toBe(404);
    await stack.owner.must('DELETE', `/v1/members/${id}/invitations`);
    expect((await accept(second.url)).status).toBe(404);
  });

  test('from `andon invite` replaces a forgotten password and ends the old sessions', async () => {
    const { email, status } = await join();
    const env = { ANDON_URL: stack.url, ANDON_TOKEN: stack.ownerToken };
    const { stdout } = await runCli(['invite', email.toUpperCase()], { env });
    expect((await accept(stdout.match(/http\S+/)[0], { password: 'another pass phrase' })).status).toBe(200);
    expect([await status(), (await signIn(email)).status]).toEqual([401, 401]);
  });

  test('from `andon init` lets in the first owner, and later one who has lost everything', async () => {
    const env = { ...stack.env, ANDON_PUBLIC_URL: 'https://andon.example.com/' };
    const init = async (...flags) =>
      (await runCli(['init', '--workspace', 'second', ...flags], { env })).stdout;
    const [link] = (await init()).match(/https:\/\/andon\.example\.com\/join#\S+/);
    expect((await accept(link)).body).toMatchObject({ workspace_id: 'second', member: { role: 'owner' } });
    const { sign_in_url } = JSON.parse(await init('--new-credentials', '--json'));
    expect((await accept(sign_in_url)).status).toBe(200);

    const { member } = await stack.owner.must('GET', '/v1/session');
    await accept((await stack.owner.must('POST', `/v1/members/${member.id}/invitations`)).url);
    for (const workspace_id of ['default', 'second'])
      expect((await signIn('owner@example.com', { workspace_id })).body.workspace_id).toBe(workspace_id);
  });

  test('is no bearer token, a session is none either, and a token is neither of them', async () => {
    const { invitation } = await invite('owner');
    const [name, session] = (await join()).cookie.split('=');
    for (const secret of [tokenOf(invitation.url), session])
      expect((await stack.as(secret).get('/v1/session')).status).toBe(401);
    for (const secret of [tokenOf(invitation.url), stack.ownerToken])
      expect((await anyone.get('/v1/session', { cookie: `${name}=${secret}` })).status).toBe(401);
    expect((await anyone.post('/v1/invitations/accept', { token: stack.ownerToken, password })).status).toBe(
      404,
    );
  });
});

describe('a session', () => {
  test('is a cookie that scripts and other sites cannot use, and is Secure over HTTPS', async () => {
    const { email } = await join();
    const plain = await signIn(` ${email.toUpperCase()} `);
    expect(plain.headers.get('set-cookie')).toMatch(/; HttpOnly; SameSite=Strict$/);
    expect(plain.headers.get('cache-control')).toBe('no-store');
    const secure = await signIn(email, {}, { 'x-forwarded-proto': 'https' });
    expect(secure.headers.get('set-cookie')).toMatch(/; Secure$/);
    expect((await signIn(email, {}, { 'content-type': 'text/plain' })).status).toBe(415);
  });

  test('makes a change only with its own CSRF token', async () => {
    const { cookie, send } = await join('owner');
    const { csrf_token } = await stack.owner.must('GET', '/v1/session');
    const engage = ['/v1/control/killswitch/enable', { reason: 'Drill' }];
    for (const headers of [{ cookie }, { cookie, 'x-csrf-token': csrf_token }])
      expect((await anyone.post(...engage, headers)).body.error).toBe('invalid_csrf_token');
    expect((await anyone.get('/v1/control/killswitch', { cookie: `a=b; ${cookie}; c=d` })).body.active).toBe(
      false,
    );
    expect((await send('POST', ...engage)).body.active).toBe(true);
  });

  test('has its member’s role of the moment, and ends with the membership', async () => {
    const { id, email, send, status } = await join('owner');
    await stack.owner.must('PATCH', `/v1/members/${id}`, { role: 'viewer' });
    expect((await send('POST', '/v1/apikeys', { name: 'Key' })).body.error).toBe('forbidden');
    await stack.owner.must('DELETE', `/v1/members/${id}`);
    expect([await status(), (await signIn(email)).status]).toEqual([401, 401]);
  });

  test('holds on another gateway until its holder signs out', async () => {
    const { cookie, send, status } = await join();
    const copy = await stack.start('gateway', noDatabase());
    const statusThere = async () => (await clientOf(() => copy.url).get('/v1/session', { cookie })).status;
    expect(await statusThere()).toBe(200);
    expect((await send('DELETE', '/v1/session')).headers.get('set-cookie')).toContain('1970');
    expect(await status()).toBe(401);
    await expect.poll(statusThere).toBe(401);
  });

  test('outlives a change of password, which ends the others', async () => {
    const here = await join();
    const there = browserOf(await signIn(here.email));
    const changeFrom = (current_password) =>
      here.send('PUT', '/v1/session/password', { current_password, password: 'another pass phrase' });
    expect((await changeFrom('a guess')).body.details).toMatchObject([{ field: 'current_password' }]);
    expect((await changeFrom(password)).status).toBe(204);
    expect([await here.status(), await there.status()]).toEqual([200, 401]);
    expect((await signIn(here.email)).status).toBe(401);
    expect((await signIn(here.email, { password: 'another pass phrase' })).status).toBe(200);
  });
});

test('wrong passwords get the same answer as unknown people, then a 429 for that client alone', async () => {
  const { email } = await join();
  const from = (address) => ({ 'x-forwarded-for': address });
  const guess = (who) => signIn(who, { password: 'a guess' }, from('192.0.2.1'));
  const unknown = await guess('nobody@example.com');
  const answers = await Promise.all(Array.from({ length: 12 }, () => guess(email)));
  expect(answers.filter(({ status }) => status === 401).map(({ body }) => body)).toEqual(
    Array(10).fill(unknown.body),
  );
  const limited = await signIn(email, {}, from('192.0.2.1'));
  expect([limited.status, limited.body.error]).toEqual([429, 'too_many_attempts']);
  expect(Number(limited.headers.get('retry-after'))).toBeGreaterThan(1);
  expect((await signIn(email, {}, from('192.0.2.2'))).status).toBe(200);
});

test('signing in and out is audited, and no topic holds a secret', async () => {
  const { id, email, cookie, send } = await join();
  await signIn(email);
  await send('DELETE', '/v1/session');
  const audit = await stack.read(topics.audit);
  expect(audit.filter(({ resource }) => resource.id === id).map(({ event }) => event)).toEqual(
    ['created', 'invited', 'invitation_accepted', 'signed_in', 'signed_out'].map((name) => `member.${name}`),
  );
  expect(JSON.stringify(audit)).not.toContain('$scrypt$');
  const stored = JSON.stringify([
    audit,
    await stack.read(topics.identity),
    await stack.read(topics.controlCommands),
  ]);
  for (const secret of [password, cookie.split('=')[1]]) expect(stored).not.toContain(secret);
});
