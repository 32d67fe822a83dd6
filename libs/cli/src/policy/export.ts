import { statSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { readPolicyFiles, writePolicyFile } from '@andon/policy-files';
import { type Policy, specOf } from '@andon/schemas/policy';
import type { Command } from 'commander';
import { Api } from '../api.js';
import { apiTarget } from '../target.js';
import { evaluatorsOf } from './workspace.js';

interface Options {
  out?: string;
  format?: 'yaml' | 'json';
}

/** The server has no copy of a file's tests. */
async function refuseToLoseTests(out: string): Promise<void> {
  if (!statSync(out, { throwIfNoEntry: false })?.isFile()) return;
  const { tests, problems } = await readPolicyFiles([out]);
  // A file with a mistake reads as having none. Without its NULs, UTF-16 is searched as well as UTF-8.
  const mayHaveTests =
    problems.length > 0 && /\btests\W?\s*:/.test((await readFile(out, 'latin1')).replaceAll('\0', ''));
  if (tests.length === 0 && !mayHaveTests) return;
  throw new Error(`${out} has tests, which an export would erase. Move them to a file of their own.`);
}

export async function exportPolicies({ out = '-', format }: Options, command: Command): Promise<void> {
  if (out !== '-') await refuseToLoseTests(out);
  const target = apiTarget(command);
  const api = new Api(target);
  const [policies, evaluators] = await Promise.all([api.list<Policy>('/v1/policies'), evaluatorsOf(api)]);
  const text = writePolicyFile(
    {
      policies: policies.map(specOf),
      evaluators: evaluators.filter(({ type }) => type !== 'built_in').map(({ name }) => name),
      schemaUrl: `${target.url}/policies.schema.json`,
    },
    format ?? (/\.json$/i.test(out) ? 'json' : 'yaml'),
  );
  if (out === '-') return void process.stdout.write(text);
  await writeFile(out, text);
  console.error(`Wrote ${out}.`);
}
