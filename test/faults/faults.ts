import { setTimeout as sleep } from 'node:timers/promises';
import { type ServiceName, serviceNames } from '@andon/cli/services';
import { topics } from '@andon/schemas/topics';
import { compactEagerly, withAdmin } from '@andon/test/kafka-admin';
import type { Seeded } from '@andon/test/seeded';
import { until } from '@andon/test/until';
import { type Cluster, sessionTimeoutMs } from './cluster.js';

/** Does the harm, then puts back what it took away. `ended` is called when the harm stops, where it lasts a while. */
type Fault = (ended: () => void) => Promise<string>;

export function faultsOf(cluster: Cluster, random: Seeded): Record<string, Fault> {
  const { servers, stack } = cluster;
  const committing = serviceNames.filter((name) => name !== 'gateway');
  const [toKill, toJoin] = [random.deck(serviceNames), random.deck(serviceNames)];
  const [toTrap, toFreeze] = [random.deck(committing), random.deck(committing)];

  /** Only the copy that owns a busy partition commits, so one that stays idle is given the other's work. */
  async function trapped(name: ServiceName, signal: NodeJS.Signals) {
    const [first, second] = cluster.copiesOf(name);
    const [victim, other] = random.chance(0.5) ? [first, second] : [second, first];
    const trapsBefore = victim.output.stdout.length;
    const sprung = (timeoutMs?: number) =>
      until(`${name} to commit`, () => victim.output.stdout.length > trapsBefore, timeoutMs);
    victim.child.kill(signal);
    await sprung(1500).catch(async () => {
      await cluster.remove(other, 'SIGTERM');
      await sprung();
      await cluster.add(name);
    });
    return victim;
  }

  return {
    async kill() {
      const name = toKill();
      await cluster.remove(random.pick(cluster.copiesOf(name)), 'SIGKILL');
      await cluster.add(name);
      return name;
    },

    async kill_in_transaction(ended) {
      const name = toTrap();
      await cluster.remove(await trapped(name, 'SIGUSR2'), 'SIGKILL');
      ended();
      await cluster.add(name);
      return name;
    },

    async freeze_in_transaction(ended) {
      const name = toFreeze();
      const victim = await trapped(name, 'SIGHUP');
      await sleep(1.5 * sessionTimeoutMs);
      victim.child.kill('SIGCONT');
      ended();
      return name;
    },

    async lose_leader_broker() {
      const topic = `${stack.env.ANDON_TOPIC_PREFIX}.${random.pick(['traces', 'decisions', 'audit'])}`;
      const partitions = async (names?: string[]) => {
        const metadata = await withAdmin(stack.env, (admin) =>
          admin.fetchTopicMetadata(names && { topics: names }),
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
      await until('a new leader', () =>
        partitions([topic]).then(
          ([now]) => now.leader >= 0 && now.leader !== leader,
          () => false,
        ),
      );
      await broker.start();
      return broker.name;
    },

    async restart_postgres() {
      const how = random.pick(['kill', 'stop'] as const);
      await servers.postgres[how]();
      await servers.postgres.start();
      return how;
    },

    async restart_registry() {
      // A service that starts meanwhile has no schemas cached, and must wait for them.
      const name = toJoin();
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

    async join_and_leave(ended) {
      const name = toJoin();
      const leaver = random.pick(cluster.copiesOf(name));
      await (await cluster.add(name)).ready();
      ended();
      const { code } = await cluster.remove(leaver, 'SIGTERM');
      if (code !== 0) throw new Error(`${name} did not drain cleanly on SIGTERM: exit code ${code}.`);
      return name;
    },

    async compact() {
      const compacted = Object.values(topics).filter(({ cleanup }) => cleanup.startsWith('compact'));
      const oldestVersion = async () =>
        Math.min(...(await stack.read(topics.config)).filter(({ seq }) => seq > 10).map(({ seq }) => seq));
      await until('edits to compact', async () => Number.isFinite(await oldestVersion()));
      const before = await oldestVersion();
      await compactEagerly(
        stack.env,
        compacted.map(({ name }) => name),
        5000,
      );
      await until('the log cleaner', async () => (await oldestVersion()) > before, 120_000);
      return `${compacted.length} topics`;
    },
  };
}
