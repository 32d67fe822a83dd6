import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const root = fileURLToPath(new URL('../..', import.meta.url));

interface Example {
  language: string;
  code: string;
  /** The nearest heading above it. */
  heading: string;
  line: number;
  /** What the page says it prints: the `text` block that comes next under the same heading. */
  prints?: string;
}

/** The fenced blocks of a page, such as `docs/sdk.md`, in the given languages or in all. */
export function examplesOf(page: string, ...languages: string[]): Example[] {
  const markdown = readFileSync(join(root, page), 'utf8');
  const examples: Example[] = [];
  let heading = '';
  for (const match of markdown.matchAll(/^#+ ([^\n]+)$|^```(\w*)[^\n]*\n(.*?)^```$/gms)) {
    const [, title, language = '', code = ''] = match;
    const last = examples.at(-1);
    if (title) heading = title;
    else if (language === 'text' && last?.heading === heading && last.prints === undefined)
      last.prints = code;
    else examples.push({ language, code, heading, line: markdown.slice(0, match.index).split('\n').length });
  }
  const chosen = examples.filter(({ language }) => languages.length === 0 || languages.includes(language));
  if (chosen.length === 0) throw new Error(`${page} has no ${languages.join(' or ')} examples.`);
  return chosen;
}

/** The first block in this language under this heading. */
export function exampleOf(page: string, heading: string, language: string): Example {
  const example = examplesOf(page, language).find((candidate) => candidate.heading === heading);
  if (!example) throw new Error(`${page} has no ${language} example under "${heading}".`);
  return example;
}

const shell = { file: 'example.sh', command: ['bash', '-euo', 'pipefail'] };
const runners: Record<string, { file: string; command: string[] }> = {
  ts: { file: 'example.mts', command: [process.execPath, '--import', 'tsx'] },
  js: { file: 'example.mjs', command: [process.execPath, '--import', 'tsx'] },
  python: { file: 'example.py', command: ['python3'] },
  sh: shell,
  bash: shell,
};

/** Runs an example as a program of its own and gives what it printed. Rejects unless it exits with 0. */
export async function runExample(
  { language, code }: Pick<Example, 'language' | 'code'>,
  env: Record<string, string> = {},
): Promise<string> {
  const runner = runners[language];
  if (!runner) throw new Error(`There is no way to run ${language}.`);
  // Inside the checkout, so that the example's imports resolve.
  await mkdir(join(root, '.scratch'), { recursive: true });
  const cwd = await mkdtemp(join(root, '.scratch', 'example-'));
  try {
    await writeFile(join(cwd, runner.file), code);
    const [program = '', ...options] = runner.command;
    const settings = {
      cwd,
      env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ...env },
      timeout: 100_000,
    };
    return (await promisify(execFile)(program, [...options, runner.file], settings)).stdout;
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}
