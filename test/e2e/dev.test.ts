import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from '@andon/infra';
import { runCli, startCli } from '@andon/test/cli';
import { clientOf } from '@andon/test/client';
import { until } from '@andon/test/until';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';

const run = promisify(execFile);
const startLimitMs = 240_000;
// Mode 700, which the account that runs Postgres for root cannot enter.
const parent = await mkdtemp(join(tmpdir(), 'andon-dev-'));
afterAll(() => rm(parent, { recursive: true, force: true }));

async function liveProcesses() {
  const { stdout } = await run('ps', ['-A', '-ww', '-o', 'pid=,ppid=,state=,args='], { maxBuffer: 2 ** 24 });
  return [...stdout.matchAll(/^ *(\d+) +(\d+) +(\S+) +(.*)$/gm)]
    .filter(([, , , state]) => !state.startsWith('Z'))
    .map(([, pid, parentPid, , command]) => ({ pid: Number(pid), parentPid: Number(parentPid), command }));
}

async function descendantsOf(ancestor) {
  const all = await liveProcesses();
  const under = (pid) =>
    all.filter(({ parentPid }) => parentPid === pid).flatMap((one) => [one, ...under(one.pid)]);
  return under(ancestor);
}

const survivorsOf = async (processes) =>
  (await liveProcesses()).filter(({ pid }) => processes.some((known) => known.pid === pid));

async function expectRefusal(args, advice, env?) {
  const { code, stderr } = await runCli(['dev', ...args], { env });
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(advice)]);
  expect(code).toBe(1);
}

describe('one data folder, through stops and crashes', { timeout: 2 * startLimitMs }, async () => {
  const dataDir = join(parent, 'my données');
  const detailsFile = join(dataDir, 'dev.json');
  const port = await freePort();
  const launch = () => startCli(['dev', '--data-dir', dataDir, '--port', String(port)]);
  let dev: ReturnType<typeof launch>;
  let details: Record<string, string>;
  let traceId: string;
  const owner = () => clientOf(() => details.url, details.owner_token);

  async function start() {
    dev = launch();
    const isOver = () => dev.output.stdout.includes('Press Ctrl-C') || dev.child.exitCode !== null;
    await until('the banner', isOver, startLimitMs);
    expect(dev.child.exitCode, dev.output.stderr).toBeNull();
    return JSON.parse(await readFile(detailsFile, 'utf8'));
  }

  async function expectScored(id) {
    const isScored = async () => (await owner().get(`/v1/traces/${id}`)).body.scores?.toxicity !== undefined;
    await until(`the scores of trace ${id}`, isScored);
  }

  async function expectWorking() {
    await expectScored(traceId);
    const spans = [{ name: 'reply', type: 'llm', output: 'Still here.' }];
    const { id } = await clientOf(() => details.url, details.api_key).must('POST', '/v1/ingest', { spans });
    await expectScored(id);
  }

  async function interrupt(signal) {
    const children = await descendantsOf(dev.child.pid);
    expect(children.map(({ command }) => command).join()).toContain('kafka.Kafka');
    dev.child.kill(signal);
    expect((await dev.finished).code).toBe(0);
    expect(await survivorsOf(children)).toEqual([]);
    expect(existsSync(detailsFile)).toBe(false);
  }

  afterAll(async () => {
    dev?.child.kill();
    await dev?.finished;
  });

  test('the curl line in the banner sends a trace that gets scored', async () => {
    details = await start();
    expect((await stat(detailsFile)).mode & 0o777).toBe(0o600);
    expect(Object.keys(details).sort().join()).toBe(
      'api_key,brokers,database_url,owner_token,schema_registry_url,url',
    );
    const { stdout } = await run('sh', ['-c', dev.output.stdout.match(/curl .*/)[0]]);
    traceId = JSON.parse(stdout).id;
    await expectScored(traceId);
  });

  test('the link in the banner lets the owner choose a password', async () => {
    const [, token] = dev.output.stdout.match(new RegExp(`${details.url}/join#(\\S+)`));
    const body = { token, password: 'a long pass phrase' };
    const session = await clientOf(() => details.url).must('POST', '/v1/invitations/accept', body);
    expect(session.member).toMatchObject({ email: 'owner@example.com', role: 'owner' });
  });

  test('the kill-switch email is kept under mail/', async () => {
    await owner().must('POST', '/v1/control/killswitch/enable', { reason: 'A drill' });
    const folder = join(dataDir, 'mail');
    const name = await until('the email', async () =>
      (await readdir(folder)).find((one) => one.endsWith('.eml')),
    );
    const mail = await readFile(join(folder, name), 'utf8');
    for (const part of ['To: owner@example.com', 'A drill', details.url]) expect(mail).toContain(part);
    await owner().must('POST', '/v1/control/killswitch/disable', {});
  });

  test('the first start made a key that signs evidence', async () => {
    expect((await stat(join(dataDir, 'audit-key.pem'))).mode & 0o777).toBe(0o600);
    const audit = (...args) => runCli(['--data-dir', dataDir, 'audit', ...args]);
    const bundle = join(parent, 'evidence.zip');
    const [key] = await Promise.all([audit('public-key'), audit('export', '--out', bundle)]);
    expect((await audit('verify', bundle, '--public-key', key.stdout)).code).toBe(0);
  });

  test('a second start on the folder is refused, and disturbs nothing', async () => {
    await expectRefusal(['--data-dir', dataDir], new RegExp(`already running.*${dev.child.pid}.*--data-dir`));
    expect(existsSync(detailsFile)).toBe(true);
  });

  test('a service that dies is started again', async () => {
    const children = await descendantsOf(dev.child.pid);
    process.kill(children.find(({ command }) => command.endsWith('serve gateway')).pid, 'SIGKILL');
    await until('the restart', () => dev.output.stderr.includes('[gateway] is running again'));
    await expectWorking();
  });

  test('Ctrl-C leaves no child', () => interrupt('SIGINT'));

  test('SIGTERM during start-up leaves no child', async () => {
    dev = launch();
    const isKafka = ({ command }) => command.includes('kafka.Kafka');
    await until('Kafka to be launched', async () => (await descendantsOf(dev.child.pid)).some(isKafka));
    await interrupt('SIGTERM');
  });

  test('a restart keeps data, credentials and ports', async () => {
    expect(await start()).toEqual(details);
    expect(dev.output.stdout).not.toContain('/join#');
    await expectWorking();
  });

  test('a start after kill -9 of everything recovers, and replaces a revoked key', async () => {
    const revoked = details.api_key;
    const [key] = (await owner().must('GET', '/v1/apikeys')).items;
    await owner().must('DELETE', `/v1/apikeys/${key.id}`);
    const children = (await descendantsOf(dev.child.pid)).filter(
      ({ parentPid }) => parentPid === dev.child.pid,
    );
    dev.child.kill('SIGSTOP');
    for (const { pid } of children) process.kill(pid, 'SIGKILL');
    dev.child.kill('SIGKILL');
    await dev.finished;
    details = await start();
    await expectWorking();
    expect((await clientOf(() => details.url, revoked).get('/v1/config')).status).toBe(401);
  });

  test('after kill -9 of the parent alone, the children stop by themselves', async () => {
    const children = await descendantsOf(dev.child.pid);
    dev.child.kill('SIGKILL');
    await expect.poll(() => survivorsOf(children), { timeout: 60_000, interval: 250 }).toEqual([]);
  });
});

describe('one line says what to do about', () => {
  const elsewhere = ['--data-dir', join(parent, 'unused')];

  test('a taken port', async () => {
    const holder = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => holder.close());
    await once(holder, 'listening');
    const { port } = holder.address();
    await expectRefusal(
      [...elsewhere, '--port', String(port)],
      new RegExp(`Port ${port} is already in use.*--port`),
    );
  });

  test('a missing or old Java', async () => {
    const env = { PATH: join(parent, 'bin'), JAVA_HOME: '' };
    await expectRefusal([...elsewhere, '--port', '0'], /none was found. Install Java 17/, env);
    await mkdir(env.PATH);
    await writeFile(join(env.PATH, 'java'), `#!/bin/sh\necho 'java version "1.8.0_392"' >&2\n`, {
      mode: 0o755,
    });
    await expectRefusal([...elsewhere, '--port', '0'], /Java 8 is too old.*Install Java 17/, env);
  });
});
