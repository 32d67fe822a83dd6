import { startStack } from '@andon/test/stack';
import { afterAll, beforeAll, expect, test } from 'vitest';

const owner = ['owner'];
const auditors = ['owner', 'viewer'];
const readers = ['owner', 'member', 'viewer'];
const senders = ['owner', 'api_key'];
const everyone = [...readers, 'api_key'];

/** Written from the design's table of roles, not from the routes' own settings. */
const allowed = {
  'POST /v1/ingest': senders,
  'POST /v1/ingest/batch': senders,
  'GET /v1/traces': readers,
  'GET /v1/traces/{id}': readers,
  'POST /v1/policies': owner,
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
  expect(routes.sort()).toEqual(Object.keys(allowed).sort());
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
