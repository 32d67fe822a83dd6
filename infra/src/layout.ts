import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { z } from 'zod';
import { readJsonIfPresent, writePrivateJson } from './files.js';
import { freePort } from './ports.js';

const layoutShape = z.object({
  cluster_id: z.string(),
  database_password: z.string(),
  ports: z.record(z.string(), z.int()),
});

/** What a data folder keeps between runs. Its servers get their old ports back where those are free. */
export async function loadLayout(dataDir: string, brokerCount: number) {
  const path = join(dataDir, 'stack.json');
  const layout = (await readJsonIfPresent(path, layoutShape)) ?? {
    cluster_id: randomBytes(16).toString('base64url'),
    database_password: randomBytes(24).toString('hex'),
    ports: {},
  };
  async function portFor(name: string): Promise<number> {
    const port = await freePort(layout.ports[name]);
    layout.ports[name] = port;
    return port;
  }

  const nodes = [];
  for (let id = 1; id <= brokerCount; id++) {
    nodes.push({
      id,
      port: await portFor(`broker_${id}`),
      controllerPort: await portFor(`controller_${id}`),
    });
  }
  const databasePort = await portFor('postgres');
  const registryPort = await portFor('schema_registry');
  await writePrivateJson(path, layout);
  return {
    clusterId: layout.cluster_id,
    databasePassword: layout.database_password,
    nodes,
    databasePort,
    registryPort,
  };
}
