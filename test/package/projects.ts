import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

/** A user's shell has none of the checkout's programs on its path, and none of the test run's settings. */
export const userEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(NODE_ENV|NODE_PATH|npm_config_local_prefix)$/.test(name),
    ),
  ),
  PATH: process.env.PATH?.split(':')
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    .join(':'),
};

/** Gives the standard output, or fails with all the output. */
export const run = (cwd: string, program: string, ...args: string[]): Promise<string> =>
  promisify(execFile)(program, args, { cwd, env: userEnv }).then(
    ({ stdout }) => stdout,
    (error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`)),
  );

/** An empty folder outside the checkout, removed after the file's tests. */
export async function scratchFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'andon-package-'));
  afterAll(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

export async function pack(into: string, ...options: string[]): Promise<string> {
  const name = await run(checkout, 'npm', 'pack', '--silent', '--pack-destination', into, ...options);
  return join(into, name.trim());
}

/** Makes `folder` a new project with one dependency. */
export async function install(folder: string, spec: string, type = 'module'): Promise<void> {
  await writeFile(join(folder, 'package.json'), JSON.stringify({ private: true, type }));
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', spec);
}

/** Lends a project packages of the checkout that its user would install besides. */
export async function lend(folder: string, ...names: string[]): Promise<void> {
  for (const name of names) {
    await mkdir(dirname(join(folder, 'node_modules', name)), { recursive: true });
    await symlink(join(checkout, 'node_modules', name), join(folder, 'node_modules', name));
  }
}

export const typeErrors = (folder: string, ...args: string[]): Promise<string> =>
  run(
    folder,
    process.execPath,
    join(checkout, 'node_modules/typescript/bin/tsc'),
    ...'--noEmit --strict --module nodenext --types node'.split(' '),
    ...args,
  );

export const textOf = (...path: string[]): Promise<string> => readFile(join(...path), 'utf8');
