import { differences, planPolicies } from '@andon/policy-files';
import { type AppliedPolicy, type Policy, specOf } from '@andon/schemas/policy';
import type { Command } from 'commander';
import { apiOf } from '../api.js';
import { printable, printJson } from '../terminal.js';
import { wantedPolicies } from './workspace.js';

interface Options {
  prune?: boolean;
  exitCode?: boolean;
  json?: boolean;
}

type Change = Pick<AppliedPolicy, 'name' | 'change'>;

const kinds = ['create', 'update', 'archive'] as const;
const isChange = ({ change }: Change): boolean => change !== 'unchanged' && change !== 'unlisted';
const print = (line: string) => console.log(printable(line));

function summarise(changes: Change[], wording: (kind: string) => string): void {
  const count = (kind: Change['change']) => changes.filter(({ change }) => change === kind).length;
  for (const { name } of changes.filter(({ change }) => change === 'unlisted'))
    print(`"${name}" is live but not in the files. --prune archives it.`);
  const counts = kinds.map((kind) => `${count(kind)} ${wording(kind)}`);
  print(`${changes.some(isChange) ? counts.join(', ') : 'No changes'}, ${count('unchanged')} unchanged.`);
}

export async function diff(paths: string[], { prune = false, exitCode }: Options, command: Command) {
  const api = apiOf(command);
  const wanted = await wantedPolicies(paths, api);
  const steps = planPolicies(await api.list<Policy>('/v1/policies'), wanted, prune);
  for (const step of steps.filter(isChange)) {
    print(`${step.change} "${step.name}"`);
    const before = 'before' in step ? specOf(step.before) : undefined;
    for (const line of differences(before, 'after' in step ? step.after : undefined)) print(`  ${line}`);
  }
  summarise(steps, (kind) => `to ${kind}`);
  if (exitCode && steps.some(isChange)) process.exitCode = 2;
}

export async function apply(paths: string[], { prune = false, json }: Options, command: Command) {
  const api = apiOf(command);
  const policies = await wantedPolicies(paths, api);
  const reply = await api.json<{ changes: AppliedPolicy[] }>('POST', '/v1/policies/apply', {
    policies,
    prune,
  });
  if (json) return printJson(reply);
  for (const { change, name, version } of reply.changes.filter(isChange))
    print(`${change}d "${name}" (version ${version})`);
  summarise(reply.changes, (kind) => `${kind}d`);
}
