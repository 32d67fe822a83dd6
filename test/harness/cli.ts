import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The built command. ANDON_TEST_FROM_SOURCE=1 runs it from source instead, which needs no build. */
export const cliCommand = (): [string, ...string[]] =>
  process.env.ANDON_TEST_FROM_SOURCE
    ? [
        process.execPath,
        '--import',
        fromRoot('node_modules/tsx/dist/loader.mjs'),
        fromRoot('libs/cli/src/main.ts'),
      ]
    : [process.execPath, fromRoot('bin/andon.js')];

interface Options {
  env?: Record<string, string | undefined>;
  cwd?: string;
  input?: string | Buffer;
  /** As `andon dev` runs a service: in a session of its own, and ending when this process does. */
  supervised?: boolean;
}

/** Starts `andon`. `output` fills as it runs. */
export function startCli(args: string[], { env, cwd, input, supervised }: Options = {}) {
  const [program, ...programArgs] = cliCommand();
  const child = spawn(program, [...programArgs, ...args], {
    env: { ...process.env, ...env },
    cwd,
    ...(supervised && { detached: true, stdio: ['pipe', 'pipe', 'pipe', 'ipc'] }),
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  const finished = new Promise<{ code: number | null } & typeof output>((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  return { child, output, finished };
}

export const runCli = (args: string[], options?: Options) => startCli(args, options).finished;
