import { fastify } from 'fastify';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { admitLargeBodies } from './admission.js';
import { sendError } from './errors.js';

test('large bodies take turns, and a small or urgent one passes them', async () => {
  const app = fastify({ bodyLimit: 8 * 2 ** 20 });
  admitLargeBodies(app);
  const held = [];
  app.post('/large', () => new Promise((resolve) => held.push(resolve)));
  app.post('/small', async () => 'done');
  app.post('/urgent', { config: { neverWaits: true } }, async () => 'done');
  const post = (url, bytes) => app.inject({ method: 'POST', url, payload: { text: 'a'.repeat(bytes) } });

  const large = [1, 2, 3].map(() => post('/large', 2 * 2 ** 20));
  await expect.poll(() => held.length).toBe(2);
  expect((await post('/small', 1024)).body).toBe('done');
  expect((await post('/urgent', 100_000)).body).toBe('done');
  expect(held).toHaveLength(2);

  held[0]('done');
  await expect.poll(() => held.length).toBe(3);
  for (const finish of held) finish('done');
  expect((await Promise.all(large)).map(({ statusCode }) => statusCode)).toEqual([200, 200, 200]);
});

describe('as time passes', () => {
  /** Each body fills the whole budget. `admitted` names those let in, whose replies are then held. */
  async function startApp() {
    const app = fastify({ bodyLimit: 8 * 2 ** 20 });
    const admitted = [];
    const replies = new Map();
    let onArrival;
    app.setErrorHandler(sendError);
    app.addHook('onRequest', (_request, _reply, done) => {
      done();
      onArrival();
    });
    admitLargeBodies(app);
    app.addHook('onRequest', (request, _reply, done) => {
      admitted.push(request.params.name);
      done();
    });
    app.post('/:name', (request) => replies.get(request.params.name));
    await app.ready();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());

    /** Resolves once the request has been let in or put in the queue. */
    async function send(name) {
      let release;
      replies.set(name, new Promise((resolve) => (release = resolve)));
      const arrival = new Promise((resolve) => (onArrival = resolve));
      const payload = { text: 'a'.repeat(3 * 2 ** 20) };
      const response = app.inject({ method: 'POST', url: `/${name}`, payload });
      await arrival;
      function finish() {
        release('done');
        return response;
      }
      return { response, finish };
    }
    return { admitted, send };
  }

  test('a body whose turn has not come in 5 s gets 429, and leaves the queue', async () => {
    const { admitted, send } = await startApp();
    const [first, second, third] = [await send('first'), await send('second'), await send('third')];
    vi.advanceTimersByTime(1);
    const fourth = await send('fourth');

    vi.advanceTimersByTime(4999);
    const refusal = await third.response;
    expect(refusal).toMatchObject({ statusCode: 429, headers: { 'retry-after': '1' } });
    expect(refusal.json().error).toBe('overloaded');

    // The fourth has waited a millisecond less, which is not too long.
    await Promise.all([first.finish(), second.finish()]);
    expect((await fourth.finish()).statusCode).toBe(200);
    expect(admitted).toEqual(['first', 'second', 'fourth']);
  });

  test('a slow request gives up its place after 3 s, only once, and is still answered', async () => {
    const { admitted, send } = await startApp();
    const [slow, second, third] = [await send('slow'), await send('second'), await send('third')];

    vi.advanceTimersByTime(2999);
    expect(admitted).toEqual(['slow']);
    vi.advanceTimersByTime(1);
    expect(admitted).toEqual(['slow', 'second']);

    expect((await slow.finish()).statusCode).toBe(200);
    expect(admitted).toEqual(['slow', 'second']);

    expect((await second.finish()).statusCode).toBe(200);
    expect((await third.finish()).statusCode).toBe(200);
    expect(vi.getTimerCount()).toBe(0);
  });
});
