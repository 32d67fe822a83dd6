import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const folder = fileURLToPath(new URL('.', import.meta.url));

const digestOf = (file: string) =>
  createHash('sha256')
    .update(readFileSync(join(folder, file)))
    .digest('hex')
    .slice(0, 16);

const { ANDON_CACHE_DIR, XDG_CACHE_HOME } = process.env;
const cache = ANDON_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'andon');
const venv = join(cache, `interop-${digestOf('requirements.txt')}`);
export const python = join(venv, 'bin', 'python');

// npm hands its own settings down to scripts, among them the folder that it runs in.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => name !== 'npm_config_local_prefix'),
);

const run = (program: string, ...args: string[]) => promisify(execFile)(program, args, { cwd: folder, env });

/** The marker is written last, so that an install that was cut short is done again. */
async function unlessDone(marker: string, install: () => Promise<unknown>): Promise<void> {
  if (existsSync(marker)) return;
  await install();
  writeFileSync(marker, '');
}

export const installClients = () =>
  Promise.all([
    unlessDone(join(folder, 'node_modules', `.installed-${digestOf('package-lock.json')}`), () =>
      run('npm', 'ci', '--prefer-offline'),
    ),
    unlessDone(join(venv, '.installed'), async () => {
      await run('python3', '-m', 'venv', '--clear', venv);
      await run(
        python,
        '-m',
        'pip',
        'install',
        '--quiet',
        '--no-deps',
        '--no-compile',
        '-r',
        'requirements.txt',
      );
    }),
  ]);
