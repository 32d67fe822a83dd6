import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { type Api, apiOf } from '../api.js';
import { commandLine } from '../hints.js';
import { wholeNumber } from '../options.js';
import { givenDataDir } from '../target.js';
import { printTable } from '../terminal.js';
import { demoPolicies, demoProject } from './policies.js';
import { sendConversation } from './traffic.js';

interface Judged {
  policy_evaluations: unknown[];
  actions: { policy_name: string; type: string; mode: string }[];
}

const patienceMs = 60_000;

async function judged(api: Api, id: string, deadlineMs: number): Promise<Judged> {
  while (Date.now() < deadlineMs) {
    const trace = await api.json<Judged>('GET', `/v1/traces/${id}`);
    if (trace.policy_evaluations.length > 0) return trace;
    await sleep(100);
  }
  throw new Error(
    `Trace ${id} was not judged within ${patienceMs / 1000} s. Are the evaluator and policy services running?`,
  );
}

async function demo(
  { traces: count, minutes }: { traces: number; minutes?: number },
  command: Command,
): Promise<void> {
  const api = apiOf(command);
  const existing = new Set((await api.list<{ name: string }>('/v1/policies')).map(({ name }) => name));
  for (const policy of demoPolicies)
    if (!existing.has(policy.name)) await api.json('POST', '/v1/policies', policy);

  if (minutes) console.log(`Sending ${count} traces over about ${minutes} min.`);
  const ids: string[] = [];
  for (let index = 0; index < count; index++) {
    ids.push(await sendConversation(api, index));
    // Gaps of random length, as between real visitors.
    if (minutes) await sleep((-Math.log(1 - Math.random()) * minutes * 60_000) / count);
  }

  const firings = new Map<string, number>();
  for (const id of ids) {
    for (const { policy_name, type, mode } of (await judged(api, id, Date.now() + patienceMs)).actions) {
      const row = [policy_name, type, mode].join('\n');
      firings.set(row, (firings.get(row) ?? 0) + 1);
    }
  }
  console.log(`${demoPolicies.length} policies judged ${count} traces in project ${demoProject}.\n`);
  printTable([
    ['POLICY', 'ACTION', 'MODE', 'FIRED'],
    ...[...firings].map(([row, times]) => [...row.split('\n'), String(times)]),
  ]);
  console.log('\nNext, open the console, or see the reviews and the decisions here:');
  for (const words of ['approvals list', 'tail --from-beginning'])
    console.log(`  ${commandLine(words, givenDataDir(command))}`);
}

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .description('create example policies and send example traffic through the pipeline')
    .option('--traces <count>', 'how many traces to send', wholeNumber(1, 2000), 56)
    .option(
      '--minutes <minutes>',
      'spread them over about this long, to watch the console fill',
      wholeNumber(1, 1440),
    )
    .action(demo);
}
