import { statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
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
  if (
    !statSync(out, { throwIfNoEntry: false })?.isFile() ||
    (await readPolicyFiles([out])).tests.length === 0
  )
    return;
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
