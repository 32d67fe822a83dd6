import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { chown, mkdir, mkdtemp, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { SetupError } from '@andon/service';
import pg from 'pg';
import { loopback } from '../ports.js';
import { daemon } from '../processes/daemon.js';
import type { ServerProcess } from '../server.js';
import { type Account, postgresBinaries, removeBinariesCopy } from './binaries.js';

const user = 'andon';

/** Postgres refuses to run as root, so root runs it as the data's owner, or else as nobody. */
async function claimHome(home: string): Promise<Account> {
  await mkdir(home, { recursive: true, mode: 0o700 });
  if (process.getuid?.() !== 0) return {};
  const owner = await stat(home);
  if (owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  const idOfNobody = (flag: string) => Number(execFileSync('/usr/bin/id', [flag, 'nobody']));
  const nobody = { uid: idOfNobody('-u'), gid: idOfNobody('-g') };
  await chown(home, nobody.uid, nobody.gid);
  return nobody;
}

interface Runner {
  /** How the programs must spell the path of their home folder. */
  home: string;
  run(program: string, args: string[]): ChildProcess;
}

function runnerFor(bin: string, home: string, account: Account): Runner {
  return {
    // An inherited descriptor reaches the folder even where a parent, such as /root, is closed to the account.
    home: account.uid !== undefined && process.platform === 'linux' ? '/proc/self/fd/3' : home,
    run(program, args) {
      const descriptor = openSync(home, 'r');
      try {
        return spawn(join(bin, program), args, {
          ...account,
          cwd: '/',
          env: { LC_ALL: 'C', TZ: 'UTC' },
          detached: true,
          stdio: ['ignore', 'pipe', 'pipe', descriptor],
        });
      } finally {
        closeSync(descriptor);
      }
    },
  };
}

/** Builds the cluster under another name, so that an interrupted start leaves no half-made one. */
async function createCluster(
  runner: Runner,
  home: string,
  account: Account,
  password: string,
): Promise<void> {
  const draft = await mkdtemp(join(home, 'draft-'));
  try {
    await writeFile(join(draft, 'password'), password, { mode: 0o600 });
    for (const path of [draft, join(draft, 'password')])
      await chown(path, account.uid ?? -1, account.gid ?? -1);
    const seenDraft = join(runner.home, basename(draft));
    const initdb = runner.run('initdb', [
      `--pgdata=${join(seenDraft, 'data')}`,
      `--username=${user}`,
      `--pwfile=${join(seenDraft, 'password')}`,
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      '--locale=C',
      '--locale-provider=builtin',
      '--builtin-locale=C.UTF-8',
    ]);
    initdb.stdout?.resume();
    const [complaint, [exitCode]] = await Promise.all([
      initdb.stderr && text(initdb.stderr),
      once(initdb, 'close'),
    ]);
    if (exitCode !== 0)
      throw new SetupError(`Postgres could not prepare ${home}: ${complaint?.split('\n')[0]}`);
    await rename(join(draft, 'data'), join(home, 'data'));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function answers(connectionString: string): Promise<boolean> {
  const client = new pg.Client({ connectionString, ssl: false, connectionTimeoutMillis: 5000 });
  client.on('error', () => {});
  try {
    await client.connect();
    return true;
  } catch {
    return false;
  } finally {
    await client.end();
  }
}

export type Postgres = ServerProcess & { url: string };

export function postgresServer(dataDir: string, port: number, password: string): Postgres {
  const home = join(dataDir, 'postgres');
  const url = `postgres://${user}:${password}@${loopback}:${port}/postgres`;
  const settings = [
    `port=${port}`,
    `listen_addresses=${loopback}`,
    'unix_socket_directories=',
    'max_connections=300',
  ];
  // A failed statement and its detail can quote a prompt, which has no place in a log.
  const logSettings = ['log_min_error_statement=panic', 'log_error_verbosity=terse'];
  const server = daemon({
    name: 'postgres',
    dataDir,
    stopSignal: 'SIGINT',
    killSignal: 'SIGQUIT',
    async prepare() {
      const account = await claimHome(home);
      const runner = runnerFor(await postgresBinaries(home, account), home, account);
      if (!existsSync(join(home, 'data'))) await createCluster(runner, home, account, password);
      // Its server is known to be gone, but Postgres would take any process with that id for it.
      await rm(join(home, 'data', 'postmaster.pid'), { force: true });
      const flags = [...settings, ...logSettings].flatMap((setting) => ['-c', setting]);
      return () => runner.run('postgres', ['-D', join(runner.home, 'data'), ...flags]);
    },
    isReady: () => answers(url),
  });
  return { ...server, url, stop: () => server.stop().then(() => removeBinariesCopy(home)) };
}
