// npm run test:faults -- [--seed N] [--faults N] [--at-once N] [--only KIND]
// Exits with 1 on a breach, and with 2 where a run stalls, crashes or is interrupted.
import { randomInt } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { seeded } from '@andon/test/seeded';
import { until } from '@andon/test/until';
import { median } from '../bench/result.js';
import { breachesIn, type Evidence } from './checker.js';
import { type Cluster, startCluster } from './cluster.js';
import { gatherEvidence } from './evidence.js';
import { faultsOf, type Round } from './faults.js';
import { noticedTampering } from './tampering.js';
import { startTraffic, type Traffic } from './traffic.js';

const text = { type: 'string' } as const;
const { values } = parseArgs({ options: { seed: text, faults: text, 'at-once': text, only: text } });
const [seed, count, atOnce] = [
  values.seed ?? randomInt(2 ** 31),
  values.faults ?? 24,
  values['at-once'] ?? 1,
].map(Number);
if (![seed, count].every(Number.isInteger) || count < 1 || ![1, 2, 3, 4, 5, 6].includes(atOnce))
  throw new Error('--seed takes a whole number, --faults one from 1, and --at-once 1 to 6.');

const onService = (kind: string) => /kill|transaction|join/.test(kind);

/** Gives each kind's recovery times in seconds. Every kind comes once, and after that services' faults more often. */
async function inject(cluster: Cluster, traffic: Traffic): Promise<Map<string, number[]>> {
  const random = seeded(seed);
  const faults = faultsOf(cluster, random);
  const kinds = Object.keys(faults);
  if (values.only && !kinds.includes(values.only))
    throw new Error(`--only takes one of: ${kinds.join(', ')}.`);
  const first = random.deck(kinds);
  const later = random.deck([...kinds, ...kinds.filter(onService), 'kill', 'kill_in_transaction']);
  const recoveries = new Map<string, number[]>();
  const plan = Array.from(
    { length: count },
    (_, index) => values.only ?? (index < kinds.length ? first() : later()),
  );
  while (plan.length > 0) {
    // There is one Postgres, one registry and one broker to spare, so no such fault comes twice in a round.
    const repeat = plan.findIndex((kind, index) => !onService(kind) && plan.indexOf(kind) < index);
    const together = plan.splice(0, repeat < 0 ? atOnce : Math.min(atOnce, repeat));
    let fromMs = performance.now();
    const round: Round = { victims: new Set(), repairs: [], mark: () => (fromMs = performance.now()) };
    const struck = await Promise.all(together.map(async (kind) => `${kind} (${await faults[kind](round)})`));
    await traffic.flowing();
    const seconds = (performance.now() - fromMs) / 1000;
    for (const kind of together) recoveries.set(kind, [...(recoveries.get(kind) ?? []), seconds]);
    console.log(
      `${count - plan.length}/${count} ${struck.join(', ')}: flowing again after ${seconds.toFixed(1)} s`,
    );
    await Promise.all(round.repairs.map((repair) => repair()));
    await cluster.ready();
    await traffic.revisit();
  }
  return recoveries;
}

function report(evidence: Evidence, recoveries: Map<string, number[]>): string[] {
  const { ledger, decisions, audit } = evidence;
  const events = (kind: string) => decisions.filter(({ event }) => event === kind).length;
  for (const [kind, times] of recoveries)
    console.log(
      `${kind.padEnd(22)} ${times.length} faults, recovery median ${median(times).toFixed(1)} s, worst ${Math.max(...times).toFixed(1)} s`,
    );
  console.log(
    `${ledger.spans.length} spans, ${events('policy_evaluation')} evaluations, ${events('action')} actions, ` +
      `${events('review_outcome')} reviews, ${ledger.claims.length} claims, ${audit.length} audit entries`,
  );
  const breaches = breachesIn(evidence);
  if (breaches.length > 0) return breaches;
  const noticed = Object.entries(noticedTampering(evidence));
  console.log(
    `Fed spoiled evidence, the checker noticed: ${noticed
      .filter(([, seen]) => seen)
      .map(([way]) => way)
      .join(', ')}.`,
  );
  return noticed.filter(([, seen]) => !seen).map(([way]) => `the checker overlooked ${way}`);
}

async function run(cluster: Cluster): Promise<string[]> {
  await cluster.addAll();
  await cluster.ready();
  const traffic = await startTraffic(cluster, seed);
  await traffic.flowing();
  // However short the run, the checker must have a claim to judge.
  await until('a first claim', () => traffic.ledger.claims.length > 0, 180_000);
  const recoveries = await inject(cluster, traffic);
  await traffic.stop();
  const evidence = await gatherEvidence(cluster, traffic.ledger);
  await cluster.ready();
  return report(evidence, recoveries);
}

console.log(`Seed ${seed}`);
const dataDir = await mkdtemp(join(tmpdir(), 'andon-faults-'));
const cluster = await startCluster(dataDir);
// A client's loop that is given an answer that no fault excuses ends the run by way of its rejection.
const cutShort = new Promise<never>((_, reject) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => reject(signal));
  process.on('uncaughtException', reject).on('unhandledRejection', reject);
});
const breaches = await Promise.race([run(cluster), cutShort]).catch((cause) => console.error(cause));
await cluster.stop().catch((cause) => console.error(cause));
if (!breaches) {
  console.log(`Seed ${seed}: the run did not finish. Logs and data are in ${dataDir}`);
  process.exit(2);
}
for (const breach of breaches.slice(0, 30)) console.error(`BREACH: ${breach}`);
if (breaches.length > 0) {
  console.log(`Seed ${seed}: ${breaches.length} breaches. Logs and data are in ${dataDir}`);
  process.exit(1);
}
console.log(`Seed ${seed}: no breach.`);
await rm(dataDir, { recursive: true }).catch((cause) => console.error(cause));
process.exit(0);
