import { launch } from '@andon/cli/services';
import { spawnService } from '@andon/test/processes';
import { isolatedEnv } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { expect, onTestFinished, test } from 'vitest';

/** Runs a service with a fault planted in its process, sends it a signal, and gives its exit code and log. */
async function lastWords(fault, signal) {
  const NODE_OPTIONS = `--import=data:text/javascript,${encodeURIComponent(fault)}`;
  const service = await spawnService('hitl', { ...isolatedEnv(), ANDON_LOG_LEVEL: 'error', NODE_OPTIONS });
  onTestFinished(() => service.child.kill('SIGKILL'));
  await until('its port', () => fetch(`${service.url}/healthz`).catch(() => undefined), 120_000);
  const { code, stderr } = await service.stop(signal);
  return { code, stderr, entries: stderr.trimEnd().split('\n').map(JSON.parse) };
}

test.each([
  ['a throw', 'throw error'],
  ['a rejection', 'Promise.reject(error)'],
])('%s that nothing catches is logged as JSON, without the data on its error', async (_, fail) => {
  const { code, stderr, entries } = await lastWords(
    `const error = Object.assign(new Error('Planted'), { detail: ['a', 'prompt'].join(' ') });
     process.on('SIGUSR2', () => { ${fail}; });`,
    'SIGUSR2',
  );
  expect(code).toBe(1);
  expect(entries).toMatchObject([{ level: 'fatal', service: 'hitl', err: { message: 'Planted' } }]);
  expect(stderr).not.toContain('a prompt');
});

test('a drain that hangs ends with 1, and the log says so', async () => {
  const { code, entries } = await lastWords(
    `import { Server } from 'node:http';
     Server.prototype.close = () => {};
     const real = setTimeout;
     globalThis.setTimeout = (work, ms, ...rest) => real(work, ms === 25000 ? 1 : ms, ...rest);`,
    'SIGTERM',
  );
  expect(code).toBe(1);
  expect(entries).toMatchObject([{ level: 'fatal', msg: 'Gave up draining after 25 s' }]);
});

test.each([
  ['notifier', 'ANDON_SECRET', ''],
  ['notifier', 'ANDON_SECRET', 'too short'],
  ['notifier', 'ANDON_PUBLIC_URL', 'nowhere'],
  ['evaluator', 'ANDON_SECRET', ''],
  ['gateway', 'ANDON_TRUSTED_PROXIES', '10.0.0.0/8, true'],
])('the %s does not start with %s=%j, and names it', async (name, variable, value) => {
  const service = await launch(name, { ...isolatedEnv(), [variable]: value });
  onTestFinished(service.stop);
  await expect(service.started).rejects.toThrow(variable);
});
