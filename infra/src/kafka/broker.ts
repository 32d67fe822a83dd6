import { execFile, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { SetupError } from '@andon/service';
import { loopback } from '../ports.js';
import { daemon } from '../processes/daemon.js';
import type { ServerProcess } from '../server.js';
import { formatProperties, type Properties } from './properties.js';

interface BrokerSpec {
  java: string;
  classPath: string[];
  clusterId: string;
  port: number;
  name: string;
  dataDir: string;
  logDir: string;
  properties: Properties;
}

const commonFlags = [
  // The optimising compiler works for minutes before it pays, on cores that the services need.
  '-XX:TieredStopAtLevel=1',
  '-XX:-UsePerfData',
  '-Djava.awt.headless=true',
  '-Djava.net.preferIPv4Stack=true',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
  '-Dorg.slf4j.simpleLogger.showDateTime=true',
  "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
];
// The parallel collector starts faster than G1 and runs no background threads.
const brokerFlags = [
  '-Xms256m',
  '-Xmx1g',
  '-XX:+UseParallelGC',
  '-XX:+ExitOnOutOfMemoryError',
  ...(process.platform === 'linux' ? ['-XX:+UseTransparentHugePages'] : []),
];
const shortRunFlags = ['-XX:+UseSerialGC'];

function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, loopback, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', () => resolve(false));
  });
}

export function kafkaBroker(spec: BrokerSpec): ServerProcess {
  const propertiesFile = join(spec.dataDir, `${spec.name}.properties`);
  const jvm = [...commonFlags, '-cp', spec.classPath.join(delimiter)];
  // Java decodes paths by the locale, and without one it cannot open a folder named in anything but ASCII.
  const env = process.platform === 'linux' ? { ...process.env, LC_ALL: 'C.UTF-8' } : process.env;

  async function format(signal?: AbortSignal): Promise<void> {
    const command = [
      'kafka.tools.StorageTool',
      'format',
      `--cluster-id=${spec.clusterId}`,
      '-c',
      propertiesFile,
    ];
    await promisify(execFile)(spec.java, [...shortRunFlags, ...jvm, ...command], { env, signal }).catch(
      (cause) => {
        signal?.throwIfAborted();
        const reason = /^(?!(?:NOTE: )?Picked up ).+/m.exec(String(cause.stderr))?.[0] ?? cause.message;
        throw new SetupError(`Kafka could not prepare ${spec.logDir}: ${reason}`, { cause });
      },
    );
  }

  return daemon({
    name: spec.name,
    dataDir: spec.dataDir,
    stopSignal: 'SIGTERM',
    killSignal: 'SIGKILL',
    async prepare(signal) {
      await writeFile(propertiesFile, formatProperties(spec.properties), { mode: 0o600 });
      if (!existsSync(join(spec.logDir, 'meta.properties'))) await format(signal);
      return () =>
        spawn(spec.java, [...brokerFlags, ...jvm, 'kafka.Kafka', propertiesFile], { env, detached: true });
    },
    isReady: () => isListening(spec.port),
  });
}
