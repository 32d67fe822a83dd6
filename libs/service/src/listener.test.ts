import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { listen } from './listener.js';

test('while it closes, a busy connection gets its answers and is told to end', async () => {
  const held = [];
  const listener = await listen({ ANDON_PORT: '0' }, (_request, response) => void held.push(response));
  const socket = connect(Number(new URL(listener.url).port), '127.0.0.1');
  await once(socket, 'connect');
  async function ask(count) {
    socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
    await expect.poll(() => held).toHaveLength(count);
  }

  await ask(1);
  const closed = listener.close();
  await ask(2);
  for (const response of held) response.end();
  expect((await text(socket)).toLowerCase().match(/200 ok|connection: \S+/g)).toEqual([
    '200 ok',
    'connection: keep-alive',
    '200 ok',
    'connection: close',
  ]);
  await closed;
});
