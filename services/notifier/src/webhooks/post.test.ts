import { once } from 'node:events';
import { createServer } from 'node:http';
import { allowedRanges, GuardedClient } from '@andon/outbound-http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { post } from './post.js';

/** An endpoint whose name only the injected resolver knows. */
async function endpoint(answer, allow = '127.0.0.1') {
  const [connected, handler] = [vi.fn(), vi.fn(answer)];
  const server = createServer(handler).on('connection', connected);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const resolve = vi.fn(async () => [{ address: '127.0.0.1', family: 4 }]);
  const client = new GuardedClient(allowedRanges({ ALLOW: allow }, 'ALLOW'), resolve);
  const url = new URL(`http://hooks.invalid:${server.address().port}/in`);
  const send = (signal = new AbortController().signal) =>
    post({ url, headers: {}, body: '{}', signal }, client);
  return { url, send, resolve, connected, handler };
}

test('a name that resolves to a private address is refused, with no connection', async () => {
  const { send, connected } = await endpoint(() => {}, 'false');
  expect(await send()).toEqual({
    outcome: 'refused',
    error: expect.stringContaining('hooks.invalid is not on'),
  });
  expect(connected).not.toHaveBeenCalled();
});

test('the connection goes to the address that was checked, with no second look-up', async () => {
  const { url, send, resolve, handler } = await endpoint((_, response) => response.writeHead(204).end());
  expect(await send()).toEqual({ outcome: 'delivered', status_code: 204 });
  expect(resolve).toHaveBeenCalledOnce();
  expect(handler.mock.calls[0][0].headers.host).toBe(url.host);
});

test.each([
  [307, { location: '/elsewhere' }, { outcome: 'failed', error: expect.stringContaining('not followed') }],
  [410, {}, { outcome: 'refused' }],
  [429, { 'retry-after': '7' }, { outcome: 'failed', retry_after_ms: 7000 }],
  [500, { 'retry-after': 'soon' }, { outcome: 'failed', retry_after_ms: null }],
])('an answer of %i with %j', async (status_code, headers, result) => {
  const { send, handler } = await endpoint((_, response) => response.writeHead(status_code, headers).end());
  expect(await send()).toMatchObject({ ...result, status_code });
  expect(handler).toHaveBeenCalledOnce();
});

test('an answer whose body never ends counts by its status, and is hung up on', async () => {
  const { send, handler } = await endpoint((_, response) => response.write('more to come'));
  expect((await send()).outcome).toBe('delivered');
  await expect.poll(() => handler.mock.calls[0][1].destroyed).toBe(true);
});

test('a request is given up when its signal aborts', async () => {
  const timeout = new AbortController();
  const { send } = await endpoint(() => timeout.abort());
  await expect(send(timeout.signal)).rejects.toThrow('aborted');
});
