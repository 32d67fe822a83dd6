import { join } from 'node:path';
import { SetupError } from '@andon/service';
import { loopback } from '../ports.js';
import type { ServerProcess } from '../server.js';
import { kafkaBroker } from './broker.js';
import pinnedJars from './jars.generated.json' with { type: 'json' };
import { ensureJars, type JarOptions } from './jars.js';
import { findJava } from './java.js';
import { brokerProperties, type KafkaNode, type Properties } from './properties.js';

export interface ClusterOptions extends Pick<JarOptions, 'signal' | 'onDownload'> {
  dataDir: string;
  /** Server properties to add or replace, given the defaults of broker number `index`. */
  kafkaProperties?(defaults: Properties, index: number): Properties;
}

export type Broker = ServerProcess & { address: string };

/** The brokers of one cluster, not yet started. */
export async function kafkaCluster(
  clusterId: string,
  nodes: KafkaNode[],
  options: ClusterOptions,
): Promise<Broker[]> {
  const { dataDir } = options;
  if (dataDir.includes(',')) {
    throw new SetupError('Kafka cannot keep data under a path with a comma. Choose another data folder.');
  }
  const java = await findJava();
  const classPath = await ensureJars(pinnedJars, options);
  return nodes.map((node, index) => {
    const name = `kafka-${node.id}`;
    const logDir = join(dataDir, name);
    const defaults = brokerProperties(node, nodes, logDir);
    const properties = { ...defaults, ...options.kafkaProperties?.(defaults, index) };
    const broker = kafkaBroker({
      java,
      classPath,
      clusterId,
      port: node.port,
      name,
      dataDir,
      logDir,
      properties,
    });
    return { ...broker, address: `${loopback}:${node.port}` };
  });
}
