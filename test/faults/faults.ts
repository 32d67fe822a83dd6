import { setTimeout as sleep } from 'node:timers/promises';
import { type ServiceName, serviceNames } from '@andon/cli/services';
import { topics } from '@andon/schemas/topics';
import { compactEagerly, withAdmin } from '@andon/test/kafka-admin';
import type { ServiceProcess } from '@andon/test/processes';
import type { Seeded } from '@andon/test/seeded';
import { until } from '@andon/test/until';
import { type Cluster, sessionTimeoutMs } from './cluster.js';

/** Does the harm, puts back what it took away, and says what it hit. */
type Fault = (round: Round) => Promise<string>;

/** Faults that strike at the same time. */
export interface Round {
  /** Each hits another service, so that one copy of each is left to take over. */
  victims: Set<ServiceName>;
  /** Says that the harm has only now struck or ended. Recovery counts from the last call. */
  mark(): void;
  /** What to put back only once work flows without it. */
  repairs: (() => Promise<unknown>)[];
}

/** kafkajs's admin client gives up when it meets the broker that another fault has just killed. */
const persistently = async <Value>(ask: () => Promise<Value>): Promise<Value> =>
  (
    await until(
      'Kafka to answer',
      () =>
        ask().then(
          (value) => ({ value }),
          () => undefined,
        ),
      180_000,
    )
  ).value;

export function faultsOf(cluster: Cluster, random: Seeded): Record<string, Fault> {
  const { servers, stack } = cluster;
  const committing = serviceNames.filter((name) => name !== 'gateway');

  function victimsAmong(names: ServiceName[]) {
    const deal = random.deck(names);
    return ({ victims }: Round): ServiceName => {
      let name = deal();
      while (victims.has(name)) name = deal();
      victims.add(name);
      return name;
    };
  }
  const [toKill, toJoin, toTrap, toFreeze] = [serviceNames, serviceNames, committing, committing].map(
    victimsAmong,
  );

  /** Only the copy that owns a busy partition commits, so one that stays idle is given the other's work. */
  async function trapped(name: ServiceName, signal: NodeJS.Signals) {
    const [first, second] = cluster.copiesOf(name);
    const [victim, other] = random.chance(0.5) ? [first, second] : [second, first];
    const trapsBefore = victim.output.stdout.length;
    const sprung = (timeoutMs?: number) =>
      until(`${name} to commit`, () => victim.output.stdout.length > trapsBefore, timeoutMs);
    victim.child.kill(signal);
    await sprung(3000).catch(async () => {
      await cluster.remove(other, 'SIGTERM');
      await sprung(180_000);
      await cluster.add(name);
    });
    return victim;
  }

  return {
    async kill(round) {
      const name = toKill(round);
      await cluster.remove(random.pick(cluster.copiesOf(name)), 'SIGKILL');
      round.repairs.push(() => cluster.add(name));
      return name;
    },

    async kill_in_transaction(round) {
      const name = toTrap(round);
      await cluster.remove(await trapped(name, 'SIGUSR2'), 'SIGKILL');
      round.mark();
      round.repairs.push(() => cluster.add(name));
      return name;
    },

    async freeze_in_transaction(round) {
      const name = toFreeze(round);
      const logged = new Map(cluster.copiesOf(name).map((copy) => [copy, copy.output.stderr.length]));
      const hasLogged = (copy: ServiceProcess, text: string) =>
        copy.output.stderr.includes(text, logged.get(copy));
      const victim = await trapped(name, 'SIGHUP');
      round.mark();
      const sessionEnds = sleep(1.5 * sessionTimeoutMs);
      // It wakes only once the other has done its work, so that the commit that it then sends is a zombie's.
      round.repairs.push(async () => {
        await sessionEnds;
        const others = cluster.copiesOf(name).filter((copy) => copy !== victim);
        await until(
          `another ${name} to take over`,
          () => others.some((copy) => hasLogged(copy, 'Took its share')),
          180_000,
        );
        victim.child.kill('SIGCONT');
        await until(
          `${name} to find that its session ended`,
          () => hasLogged(victim, 'Dropped from group'),
          180_000,
        );
      });
      return name;
    },

    async lose_leader_broker(round) {
      const topic = `${stack.env.ANDON_TOPIC_PREFIX}.${random.pick(['traces', 'decisions', 'audit'])}`;
      const partitions = async (names?: string[]) => {
        const metadata = await persistently(() =>
          withAdmin(stack.env, (admin) => admin.fetchTopicMetadata(names && { topics: names })),
        );
        return metadata.topics.flatMap((one) => one.partitions);
      };
      // Losing one broker while another is still catching up would be losing two.
      await until(
        'every replica to be in sync',
        async () => (await partitions()).every(({ isr }) => isr.length === 3),
        180_000,
      );
      const [{ leader }] = await partitions([topic]);
      const broker = servers.kafka.find(({ name }) => name === `kafka-${leader}`);
      if (!broker) throw new Error(`No broker has the id ${leader}.`);
      await broker.kill();
      round.mark();
      round.repairs.push(broker.start);
      return broker.name;
    },

    async restart_postgres() {
      const how = random.pick(['kill', 'stop'] as const);
      await servers.postgres[how]();
      await servers.postgres.start();
      return how;
    },

    async restart_registry(round) {
      // A service that starts meanwhile has no schemas cached, and must wait for them.
      const name = toJoin(round);
      await servers.registry.kill();
      await cluster.remove(random.pick(cluster.copiesOf(name)), 'SIGTERM');
      const copy = await cluster.add(name);
      await until(`${name} to listen`, () =>
        fetch(`${copy.url}/healthz`).then(
          ({ ok }) => ok,
          () => false,
        ),
      );
      await servers.registry.start();
      return `with ${name}`;
    },

    async join_and_leave(round) {
      const name = toJoin(round);
      const leaver = random.pick(cluster.copiesOf(name));
      await (await cluster.add(name)).ready();
      round.mark();
      const { code } = await cluster.remove(leaver, 'SIGTERM');
      if (code !== 0) throw new Error(`${name} did not drain cleanly on SIGTERM: exit code ${code}.`);
      return name;
    },

    async compact(round) {
      const compacted = Object.values(topics).filter(({ cleanup }) => cleanup.startsWith('compact'));
      const oldestVersion = async () =>
        Math.min(...(await stack.read(topics.config)).filter(({ seq }) => seq > 10).map(({ seq }) => seq));
      await until('edits to compact', async () => Number.isFinite(await oldestVersion()));
      const before = await oldestVersion();
      await persistently(() =>
        compactEagerly(
          stack.env,
          compacted.map(({ name }) => name),
          5000,
        ),
      );
      await until('the log cleaner', async () => (await oldestVersion()) > before, 120_000);
      round.mark();
      return `${compacted.length} topics`;
    },
  };
}
