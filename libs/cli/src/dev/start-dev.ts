import { setMaxListeners } from 'node:events';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import {
  endLeftovers,
  keepRunning,
  loopback,
  type ServerProcess,
  startMailReceiver,
  startStack,
  together,
  unlessAborted,
  writePrivateJson,
} from '@andon/infra';
import { devKeyFile } from '../audit/key-file.js';
import { emailAddress } from '../init/command.js';
import { initialise } from '../init/initialise.js';
import { serviceNames } from '../serve/services.js';
import { checkPort, claimDataDir } from './claims.js';
import { loadCredentials, renewCredentials } from './credentials.js';
import { serviceEnvironment } from './environment.js';
import { serviceProcess } from './service-process.js';

/** The content of dev.json. */
export interface DevDetails {
  url: string;
  owner_token: string;
  api_key: string;
  brokers: string[];
  schema_registry_url: string;
  database_url: string;
}

export interface Reporter {
  step(text: string): void;
  download(done: number, total: number): void;
  warn(source: string, text: string): void;
}

interface DevOptions {
  /** An absolute path. */
  dataDir: string;
  port: number;
  /** Gives up a start that is under way. */
  signal: AbortSignal;
  reporter: Reporter;
}

type Undo = () => Promise<unknown>;

/** Keeps the servers running, and gives the way to stop doing so. */
function supervise(servers: ServerProcess[], reporter: Reporter): Undo {
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const loops = servers.map((server) =>
    keepRunning(server, stopping.signal, (news) => reporter.warn(server.name, news)),
  );
  return () => {
    stopping.abort();
    return Promise.all(loops);
  };
}

async function bringUp(
  { dataDir, port: wantedPort, signal, reporter }: DevOptions,
  undos: Undo[],
): Promise<DevDetails> {
  const ownerEmail = emailAddress(process.env.ANDON_OWNER_EMAIL || 'owner@example.com', 'ANDON_OWNER_EMAIL');
  undos.push(await claimDataDir(dataDir));
  const detailsFile = join(dataDir, 'dev.json');
  const removeDetails = () => rm(detailsFile, { force: true });
  await removeDetails();
  // The gateway of a crashed run may still hold the port.
  await endLeftovers(dataDir);
  const port = await checkPort(wantedPort);
  const credentials = await loadCredentials(dataDir);

  const stack = await startStack({
    dataDir,
    signal,
    onDownload: reporter.download,
    onLaunch: () => reporter.step('Starting Kafka and Postgres'),
  });
  undos.push(stack.stop);
  const mail = await startMailReceiver(join(dataDir, 'mail'));
  undos.push(mail.stop);

  reporter.step('Starting the services');
  const url = `http://${loopback}:${port}`;
  const env = serviceEnvironment(process.env, { ...stack, url, mailUrl: mail.url }, credentials.secret);
  const firstOwner = {
    workspace: 'default',
    ownerEmail,
    ownerToken: credentials.owner_token,
    apiKey: credentials.api_key,
    renew: (isUsable: (token: string) => boolean) => renewCredentials(dataDir, isUsable),
  };
  await unlessAborted(initialise({ ...env, ANDON_LOG_LEVEL: 'error' }, firstOwner), signal);
  const { owner_token, api_key } = await loadCredentials(dataDir);

  const services = serviceNames.map((name) =>
    serviceProcess({
      name,
      dataDir,
      env: {
        ...env,
        ANDON_PORT: String(name === 'gateway' ? port : 0),
        ...(name === 'control' && { ANDON_AUDIT_KEY_FILE: devKeyFile(dataDir) }),
      },
      onWarning: (warning) => reporter.warn(name, warning),
    }),
  );
  undos.push(async () => {
    // Requests in flight at the gateway need the other services.
    await services.find(({ name }) => name === 'gateway')?.stop();
    await Promise.all(services.map((service) => service.stop()));
  });
  await together(
    services.map((service) => service.start),
    signal,
  );
  undos.push(supervise([...stack.kafka, stack.postgres, ...services], reporter), removeDetails);

  const details = {
    url,
    owner_token,
    api_key,
    brokers: stack.brokers,
    schema_registry_url: stack.schemaRegistryUrl,
    database_url: stack.databaseUrl,
  };
  await writePrivateJson(detailsFile, details);
  return details;
}

/** Starts the whole of Andon. A start that fails or is given up leaves nothing running. */
export async function startDev(options: DevOptions): Promise<{ details: DevDetails; stop(): Promise<void> }> {
  const undos: Undo[] = [];
  async function stop(): Promise<void> {
    const undo = undos.pop();
    await undo?.().finally(stop);
  }
  try {
    return { details: await bringUp(options, undos), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
