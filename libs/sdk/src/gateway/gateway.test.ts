import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { aPolicy } from '@andon/engine/examples';
import { runExample } from '@andon/test/doc-examples';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAndon } from '../andon.js';

const blocking = aPolicy({ trigger: 'output = "bad"', action: { type: 'block', text: 'Blocked.' } });
const escalating = aPolicy({ trigger: 'output = "bad"', action: { type: 'escalate', text: 'Held.' } });
const configOf = (fields = {}) => ({
  project: null,
  config_seq: 1,
  killswitch_seq: 1,
  policies: [blocking],
  kill_switches: [],
  evaluators: [],
  ...fields,
});
const reply = (status, body) => (response) => response.writeHead(status).end(JSON.stringify(body));
const down = reply(503, { error: 'unavailable', message: 'Kafka is down.' });
const silent = () => {};

/** A gateway that misbehaves on request. The real one is in test/e2e/sdk.test.ts. */
async function faultyGateway(overrides = {}, config = configOf()) {
  const gateway = { config, requests: [], traces: [], streams: [] };
  gateway.push = (next) => gateway.streams.at(-1).write(`event: config\ndata: ${JSON.stringify(next)}\n\n`);
  gateway.healthy = {
    '/v1/config': (response) =>
      response.writeHead(200, { etag: '"tag"' }).end(JSON.stringify(gateway.config)),
    '/v1/config/stream'(response) {
      gateway.streams.push(response);
      gateway.push(gateway.config);
    },
    '/v1/ingest/batch'(response, { traces }) {
      gateway.traces.push(...traces);
      reply(201, { rejected: [] })(response);
    },
  };
  gateway.routes = { ...gateway.healthy, ...overrides };
  const server = createServer(async (request, response) => {
    const [path] = request.url.split('?');
    gateway.requests.push({ path, headers: request.headers });
    (gateway.routes[path] ?? down)(response, await json(request).catch(() => null));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  gateway.url = `http://127.0.0.1:${server.address().port}`;
  gateway.connect = (options) => {
    const errors = [];
    const andon = createAndon({
      url: `${gateway.url}/`,
      apiKey: 'key',
      onError: (error) => errors.push(error),
      ...options,
    });
    onTestFinished(() => andon.close({ timeoutMs: 0 }));
    const ask = async (output = 'bad', request = {}) =>
      (await andon.guard({ input: 'q', ...request }, () => output)).text;
    return { andon, errors, ask };
  };
  return gateway;
}

const noConfig = (fault) => ({ '/v1/config': fault, '/v1/config/stream': fault });

test.each([
  [{ url: '', apiKey: 'key' }, 'set ANDON_URL'],
  [{ apiKey: ' ' }, 'set ANDON_API_KEY'],
  [{ url: 'ftp://127.0.0.1' }, 'must start with http'],
  [{ withoutPolicies: 'deny' }, 'withoutPolicies must be allow or block, but is deny'],
  [{ redactor: String }, 'redactor is not one of'],
  [{ shadowConcurrency: 0 }, 'shadowConcurrency must be a whole number'],
])('bad options are named (%#)', async (options, message) => {
  const gateway = await faultyGateway();
  expect(() => gateway.connect(options)).toThrow(message);
});

describe('policies', () => {
  test('the first call waits for them, and later calls ask the gateway nothing', async () => {
    const gateway = await faultyGateway();
    const { andon, ask } = gateway.connect();
    expect(await ask()).toBe('Blocked.');
    await andon.flush();
    Object.assign(gateway.routes, noConfig(silent), { '/v1/ingest/batch': silent });
    expect(await ask()).toBe('Blocked.');
    expect(gateway.requests.filter(({ path }) => !/config|ingest/.test(path))).toEqual([]);
  });

  test.each([
    ['is refused', down],
    ['never answers', silent],
  ])('arrive by polling when the stream %s', async (_how, fault) => {
    const gateway = await faultyGateway({ '/v1/config/stream': fault });
    const { andon, ask } = gateway.connect();
    await andon.ready();
    gateway.config = configOf({ killswitch_seq: 2, kill_switches: [{}] });
    await expect.poll(ask).toBe('bad');
    expect(andon.status()).toMatchObject({ connection: 'polling', killSwitches: [{}] });
    expect(gateway.requests.findLast(({ path }) => path === '/v1/config').headers['if-none-match']).toBe(
      '"tag"',
    );
  });

  test('arrive when the stream goes silent', async () => {
    const gateway = await faultyGateway();
    const { andon, ask } = gateway.connect();
    await expect.poll(() => andon.status().connection).toBe('streaming');
    gateway.routes['/v1/config/stream'] = silent;
    gateway.config = configOf({ config_seq: 2, policies: [] });
    await expect.poll(ask).toBe('bad');
  });

  test('a gateway that is behind takes nothing back', async () => {
    const gateway = await faultyGateway({ '/v1/config': silent }, configOf({ config_seq: 5 }));
    const { andon } = gateway.connect();
    await andon.ready();
    gateway.push(
      configOf({ config_seq: 4, policies: [], killswitch_seq: 2, kill_switches: [{ project: 'p' }] }),
    );
    await expect.poll(() => andon.status()).toMatchObject({ policies: 1, killSwitches: [{ project: 'p' }] });
  });

  test.each([
    ['pushed', { '/v1/config': silent }],
    ['polled', { '/v1/config/stream': down }],
  ])('a restored server’s lower numbers are taken when %s', async (how, faults) => {
    const gateway = await faultyGateway(faults, configOf({ config_seq: 9, killswitch_seq: 9 }));
    const { andon } = gateway.connect();
    await andon.ready({ timeoutMs: Number.POSITIVE_INFINITY });
    gateway.config = configOf({ is_current: true, policies: [], kill_switches: [{}] });
    if (how === 'pushed') gateway.push(gateway.config);
    await expect.poll(() => andon.status()).toMatchObject({ policies: 0, killSwitches: [{}] });
  });

  test.each([
    ['an outage', down],
    ['a reply that is no configuration', reply(200, { hello: 'world' })],
    ['a web page', (response) => response.end('<html>')],
  ])('the last good ones outlast %s', async (_what, fault) => {
    const gateway = await faultyGateway();
    const { andon, ask, errors } = gateway.connect();
    await expect.poll(() => andon.status().connection).toBe('streaming');
    Object.assign(gateway.routes, noConfig(fault));
    gateway.streams[0].destroy();
    await expect.poll(() => errors[0]?.code).toBe('policies_unavailable');
    expect([await ask(), andon.status().connection]).toEqual(['Blocked.', 'offline']);
  });

  test('without any, calls pass and are left for the server to decide', async () => {
    const gateway = await faultyGateway(noConfig(down));
    const { andon, ask } = gateway.connect();
    expect(await ask()).toBe('bad');
    await andon.flush();
    expect(gateway.traces[0].spans).toMatchObject([{ output: 'bad', decisions: [] }]);
  });

  test('without any, `block` calls no model until they come', async () => {
    const gateway = await faultyGateway(noConfig(silent));
    const { andon, ask } = gateway.connect({ withoutPolicies: 'block', startupTimeoutMs: 10 });
    const model = vi.fn();
    expect(await andon.guard({ input: 'q' }, model)).toMatchObject({
      outcome: 'withheld',
      text: expect.stringContaining('could not be loaded'),
    });
    expect(model).not.toHaveBeenCalled();
    gateway.routes = gateway.healthy;
    await expect.poll(() => ask('fine')).toBe('fine');
  });

  test('ready() names a wrong key', async () => {
    const gateway = await faultyGateway(
      noConfig(reply(401, { error: 'unauthorized', message: 'Unknown key.' })),
    );
    await expect(gateway.connect().andon.ready()).rejects.toMatchObject({
      status: 401,
      message: expect.stringContaining('Unknown key.'),
    });
  });
});

describe('while the gateway is down', () => {
  test('an escalation fails closed', async () => {
    const gateway = await faultyGateway({}, configOf({ policies: [escalating] }));
    const { andon, ask, errors } = gateway.connect();
    expect(await ask()).toBe('Held.');
    expect(errors).toMatchObject([{ code: 'review_failed' }]);
    await andon.flush();
    expect(gateway.traces[0].spans[0].decisions[1].actions).toMatchObject([{ status: 'expired' }]);
  });

  test('a held call gives up at its review’s deadline', async () => {
    const review = {
      id: 'r',
      status: 'pending_approval',
      time_in_queue_ms: 0,
      created_at: new Date(0),
      expires_at: new Date(1),
    };
    const gateway = await faultyGateway(
      { '/v1/control/actions': reply(200, review) },
      configOf({ policies: [escalating] }),
    );
    expect(await gateway.connect().ask()).toBe('Held.');
  });

  test.each([
    ['skip', 'bad'],
    ['fire', 'Blocked.'],
  ])('a judge’s missing score follows on_error: %s', async (on_error, text) => {
    const policies = [{ ...blocking, trigger: 'eval_score.judge > 0.5', on_error }];
    const gateway = await faultyGateway(
      {},
      configOf({ policies, evaluators: [{ name: 'judge', spec: { type: 'llm_judge' } }] }),
    );
    const { ask, errors } = gateway.connect();
    expect(await ask()).toBe(text);
    expect(errors).toMatchObject([{ code: 'scoring_failed' }]);
  });

  test('the oldest traces are dropped and counted, and the rest arrive later in order', async () => {
    const gateway = await faultyGateway({ '/v1/ingest/batch': down });
    const { andon, ask, errors } = gateway.connect({ maxBufferBytes: 10_000 });
    const ids = Array.from({ length: 30 }, (_, index) => `trace-${index}`);
    for (const traceId of ids) await ask('fine', { traceId });
    expect(await andon.flush()).toBe(false);
    gateway.routes = gateway.healthy;
    await expect.poll(() => andon.status().tracesBuffered).toBe(0);
    const { tracesDropped } = andon.status();
    expect(tracesDropped).toBeGreaterThan(15);
    expect(gateway.traces.map(({ id }) => id)).toEqual(ids.slice(tracesDropped));
    const drops = errors.filter(({ code }) => code === 'traces_dropped');
    expect(drops.reduce((sum, { details }) => sum + details.count, 0)).toBe(tracesDropped);
  });
});

test('a trace that the gateway cannot take costs no other', async () => {
  const gateway = await faultyGateway();
  gateway.routes['/v1/ingest/batch'] = (response, body) =>
    (body.traces.some(({ id }) => id === 'huge') ? reply(413, {}) : gateway.healthy['/v1/ingest/batch'])(
      response,
      body,
    );
  const { andon, ask } = gateway.connect();
  for (const traceId of ['a', 'b', 'huge', 'c']) await ask('fine', { traceId });
  await andon.flush();
  expect([gateway.traces.map(({ id }) => id), andon.status().tracesDropped]).toEqual([['a', 'b', 'c'], 1]);
});

describe('a program that never calls close()', () => {
  const code = `
    import { createAndon } from '@andon/sdk';
    const andon = createAndon({ startupTimeoutMs: 60_000, onError: ({ code }) => console.log(code) });
    console.log((await andon.guard({ input: 'q' }, () => 'bad')).text);`;
  const run = ({ url }) => runExample({ language: 'ts', code }, { ANDON_URL: url, ANDON_API_KEY: 'key' });

  test('ends by itself, after sending its traces', async () => {
    const gateway = await faultyGateway();
    expect(await run(gateway)).toBe('Blocked.\n');
    expect(gateway.traces).toMatchObject([{ output: 'Blocked.' }]);
  });

  test('ends even if the gateway hangs, and reports what was lost', async () => {
    expect(await run(await faultyGateway({ '/v1/ingest/batch': silent }))).toBe('Blocked.\ntraces_dropped\n');
  });
});
