import { fastify } from 'fastify';
import { expect, test } from 'vitest';
import { admitLargeBodies } from './admission.js';

test('large bodies take turns, and a small one passes them', async () => {
  const app = fastify({ bodyLimit: 8 * 2 ** 20 });
  admitLargeBodies(app);
  const held = [];
  app.post('/large', () => new Promise((resolve) => held.push(resolve)));
  app.post('/small', async () => 'done');
  const post = (url, bytes) => app.inject({ method: 'POST', url, payload: { text: 'a'.repeat(bytes) } });

  const large = [1, 2, 3].map(() => post('/large', 2 * 2 ** 20));
  await expect.poll(() => held.length).toBe(2);
  expect((await post('/small', 1024)).body).toBe('done');
  expect(held).toHaveLength(2);

  held[0]('done');
  await expect.poll(() => held.length).toBe(3);
  for (const finish of held) finish('done');
  expect((await Promise.all(large)).map(({ statusCode }) => statusCode)).toEqual([200, 200, 200]);
});
