import { loopback } from '../ports.js';

export type Properties = Record<string, string | number | boolean>;

export interface KafkaNode {
  id: number;
  port: number;
  controllerPort: number;
}

/** Each node is both broker and controller. */
export function brokerProperties(node: KafkaNode, cluster: KafkaNode[], logDir: string): Properties {
  const replicas = Math.min(cluster.length, 3);
  const minInSync = Math.max(replicas - 1, 1);
  return {
    'process.roles': 'broker,controller',
    'node.id': node.id,
    'controller.quorum.voters': cluster.map((peer) => `${peer.id}@${loopback}:${peer.controllerPort}`).join(),
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://${loopback}:${node.port},CONTROLLER://${loopback}:${node.controllerPort}`,
    'advertised.listeners': `PLAINTEXT://${loopback}:${node.port}`,
    'log.dirs': logDir,
    // The defaults are for a machine that Kafka has to itself.
    'num.network.threads': 2,
    'num.io.threads': 3,
    'auto.create.topics.enable': false,
    'default.replication.factor': replicas,
    'min.insync.replicas': minInSync,
    'offsets.topic.replication.factor': replicas,
    'offsets.topic.num.partitions': 2,
    'transaction.state.log.replication.factor': replicas,
    'transaction.state.log.min.isr': minInSync,
    'transaction.state.log.num.partitions': 2,
    // An abandoned transaction holds back every committed read until the broker aborts it.
    'transaction.abort.timed.out.transaction.cleanup.interval.ms': 1000,
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 1000,
    'group.coordinator.append.linger.ms': 0,
    // After a crash, a broker may register again only once its old session has run out.
    'broker.heartbeat.interval.ms': 500,
    'broker.session.timeout.ms': 4000,
    'log.cleaner.dedupe.buffer.size': 16 * 1024 * 1024,
  };
}

/** Java reads such a file as Latin-1, so everything else is escaped. */
export function formatProperties(properties: Properties): string {
  const escaped = (text: string) =>
    text.replace(/[^ -~]|\\/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${escaped(String(value))}\n`)
    .join('');
}
