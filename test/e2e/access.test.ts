import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const owner = ['owner'];
const auditors = ['owner', 'viewer'];
const readers = ['owner', 'member', 'viewer'];
const senders = ['owner', 'api_key'];
const everyone = [...readers, 'api_key'];

/** Written from the design's table of roles, not from the routes' own settings. */
const allowed = {
  'POST /v1/ingest': senders,
  'POST /v1/ingest/batch': senders,
  'POST /v1/feedback': senders,
  'POST /v1/eval': senders,
  'POST /v1/traces': senders,
  'POST /v1/otlp/traces': senders,
  'POST /v1/otlp/v1/traces': senders,
  'POST /v1/logs': senders,
  'POST /v1/otlp/v1/logs': senders,
  'POST /v1/check': senders,
  'POST /v1/score': senders,
  'POST /v1/control/actions': senders,
  'POST /v1/control/actions/{id}/claim': senders,
  'POST /v1/control/actions/{id}/result': senders,
  'GET /v1/config': senders,
  'GET /v1/config/stream': senders,
  'GET /v1/overview': readers,
  'GET /v1/overview/firings': readers,
  'GET /v1/overview/queue': readers,
  'GET /v1/evaluators': readers,
  'GET /v1/evaluators/{name}': readers,
  'GET /v1/session': readers,
  'DELETE /v1/session': readers,
  'PUT /v1/session/password': readers,
  'POST /v1/evaluators': owner,
  'PATCH /v1/evaluators/{name}': owner,
  'DELETE /v1/evaluators/{name}': owner,
  'POST /v1/evaluators/{name}/test': owner,
  'POST /v1/members/{id}/invitations': owner,
  'DELETE /v1/members/{id}/invitations': owner,
  'GET /v1/traces': readers,
  'GET /v1/traces/{id}': readers,
  'POST /v1/policies': owner,
  'POST /v1/policies/apply': owner,
  'POST /v1/policies/backtest': readers,
  'GET /v1/policies': readers,
  'GET /v1/policies/{id}': readers,
  'GET /v1/policies/{id}/versions': readers,
  'PATCH /v1/policies/{id}': owner,
  'DELETE /v1/policies/{id}': owner,
  'GET /v1/decisions/stream': readers,
  'GET /v1/control/actions': readers,
  'GET /v1/control/actions/pending': readers,
  'GET /v1/control/actions/{id}': everyone,
  'POST /v1/control/actions/{id}/approve': owner,
  'POST /v1/control/actions/{id}/reject': owner,
  'POST /v1/control/actions/{id}/notes': owner,
  'GET /v1/control/killswitch': everyone,
  'POST /v1/control/killswitch/enable': owner,
  'POST /v1/control/killswitch/disable': owner,
  'GET /v1/audit': auditors,
  'GET /v1/audit/export': auditors,
  'GET /v1/audit/verify': auditors,
  'GET /v1/audit/keys': auditors,
  'POST /v1/webhooks': owner,
  'GET /v1/webhooks': auditors,
  'GET /v1/webhooks/{id}': auditors,
  'PATCH /v1/webhooks/{id}': owner,
  'DELETE /v1/webhooks/{id}': owner,
  'POST /v1/webhooks/{id}/rotate-secret': owner,
  'POST /v1/webhooks/{id}/test': owner,
  'GET /v1/webhooks/{id}/deliveries': auditors,
  'GET /v1/dead-letters': auditors,
  'GET /v1/dead-letters/{id}': auditors,
  'POST /v1/dead-letters/{id}/resend': owner,
  'DELETE /v1/dead-letters/{id}': owner,
  'POST /v1/apikeys': owner,
  'GET /v1/apikeys': auditors,
  'DELETE /v1/apikeys/{id}': owner,
  'POST /v1/members': owner,
  'GET /v1/members': auditors,
  'PATCH /v1/members/{id}': owner,
  'DELETE /v1/members/{id}': owner,
  'POST /v1/members/{id}/tokens': owner,
  'GET /v1/members/{id}/tokens': auditors,
  'DELETE /v1/members/{id}/tokens/{token_id}': owner,
};

const open = ['POST /v1/session', 'POST /v1/invitations/inspect', 'POST /v1/invitations/accept'];

let stack;
let tokens;
beforeAll(async () => {
  stack = await startStack();
  const [member, viewer] = [await stack.member('member'), await stack.member('viewer')];
  tokens = { owner: stack.ownerToken, member: member.token, viewer: viewer.token, api_key: stack.apiKey };
});
afterAll(() => stack?.stop());

async function statusOf(route, token) {
  const [method, path] = route.split(' ');
  const response = await fetch(stack.url + path.replace(/\{\w+\}/g, 'none'), {
    method,
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  await response.body?.cancel();
  return response.status;
}

test('the table names every route', async () => {
  const { paths } = await stack.as().must('GET', '/openapi.json');
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(routes.sort()).toEqual([...Object.keys(allowed), ...open].sort());
});

test.each(Object.entries(allowed))('%s is for %j', async (route, roles) => {
  expect(await statusOf(route)).toBe(401);
  expect(await statusOf(route, 'made-up')).toBe(401);
  for (const [role, token] of Object.entries(tokens)) {
    expect(roles.includes(role) ? [200, 201, 204, 400, 404, 415, 422] : [403], role).toContain(
      await statusOf(route, token),
    );
  }
});

describe('another workspace', () => {
  const mark = 'confidential';
  /** By the start of a path, the id of the first workspace's thing there. */
  let ids;
  let stranger;

  beforeAll(async () => {
    const { owner, sender } = stack;
    const create = (path, body) => owner.must('POST', path, body);
    const policy = await create('/v1/policies', {
      name: mark,
      trigger: 'true',
      action: { type: 'escalate' },
    });
    const { action } = await sender.must('POST', '/v1/check', {
      trace_id: mark,
      output: mark,
      project: mark,
    });
    const member = await create('/v1/members', { email: `${mark}@example.com`, role: 'viewer' });
    await create('/v1/control/killswitch/enable', { reason: mark });
    await withStream('test', stack.env, (stream) =>
      stream.publisher('test').publishRaw(topics.traces, Buffer.from(`default:${mark}`), Buffer.from(mark)),
    );
    const deadLetter = await until(
      'a dead letter',
      async () => (await owner.must('GET', '/v1/dead-letters')).items[0],
    );
    ids = {
      '/v1/policies/': policy.id,
      '/v1/traces/': mark,
      '/v1/control/actions/': action.id,
      '/v1/members/': member.id,
      '/v1/apikeys/': (await create('/v1/apikeys', { name: mark })).id,
      '/v1/evaluators/': (await create('/v1/evaluators', { name: mark, type: 'supplied' })).name,
      '/v1/webhooks/': (
        await create('/v1/webhooks', { name: mark, url: 'https://hooks.invalid/', enabled: false })
      ).id,
      '/v1/dead-letters/': deadLetter.id,
      token: (await owner.must('GET', `/v1/members/${member.id}/tokens`)).items[0].id,
    };
    stranger = (await stack.addWorkspace('stranger')).owner;
  });

  const bodies = {
    notes: { note: 'A note' },
    claim: { claim_id: 'claim', digest: 'digest' },
    result: { claim_id: 'claim' },
  };

  test.each(Object.keys(allowed).filter((route) => route.includes('{')))(
    '%s finds nothing',
    async (route) => {
      const [method, template] = route.split(' ');
      const path = template.replace('{token_id}', ids.token).replace(/\{\w+\}/, ids[template.split('{')[0]]);
      const body = ['GET', 'DELETE'].includes(method) ? undefined : (bodies[path.split('/').at(-1)] ?? {});
      expect((await stranger.request(method, path, body)).status).toBe(404);
      if (method === 'GET') expect((await stack.owner.get(path)).status).toBe(200);
    },
  );

  const lists = Object.keys(allowed).filter(
    (route) => /^GET [^{]*$/.test(route) && !route.endsWith('/stream'),
  );
  test.each(lists)('%s shows nothing of it', async (route) => {
    const { status, body } = await stranger.get(route.split(' ')[1]);
    expect(status).toBe(200);
    expect(JSON.stringify(body)).not.toMatch(new RegExp(Object.values(ids).join('|')));
  });
});
