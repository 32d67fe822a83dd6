import { setTimeout as sleep } from 'node:timers/promises';
import { controlProcessor } from '@andon/control';
import { digestOf, openCommands, openDirectory } from '@andon/control-client';
import { ensureDatabase, isUnavailable, migrate, openDatabase } from '@andon/database';
import { systemActor } from '@andon/schemas/audit';
import type { NewCredential } from '@andon/schemas/identity';
import type { Env, Logger } from '@andon/service';
import type { Stream } from '@andon/stream';
import { withStream } from '../connect.js';

interface Founding {
  workspace: string;
  ownerEmail?: string;
  ownerToken: string;
  apiKey: string;
  /** A sign-in link for the owner. */
  invitation?: NewCredential;
  /** Whether a workspace that exists gets these credentials too. */
  restore?: boolean;
  /** Gives other secrets in place of those that the workspace no longer takes, which must stay revoked. */
  renew?(isUsable: (token: string) => boolean): Promise<Pick<Founding, 'ownerToken' | 'apiKey'>>;
}

const databaseAttempts = 120;
const controlTimeoutMs = 60_000;

async function prepareDatabase(env: Env, log: Logger): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const database = openDatabase(env, log);
    try {
      await ensureDatabase(env, log);
      await migrate(database);
      return;
    } catch (error) {
      if (!isUnavailable(error) || attempt === databaseAttempts) throw error;
      if (attempt === 1) log.warn({ reason: (error as Error).message }, 'Waiting for Postgres');
      await sleep(500);
    } finally {
      await database.close();
    }
  }
}

async function ensureWorkspace(stream: Stream, founding: Founding): Promise<{ created: boolean }> {
  const { workspace, ownerEmail = 'owner@example.com', restore = true } = founding;
  const directory = await openDirectory(stream);
  const exists = directory.get(workspace).all('workspace').has(workspace);
  const isUsable = (token: string) => directory.holderOf(token, Date.now()) !== undefined;
  if (exists && (!restore || [founding.ownerToken, founding.apiKey].every(isUsable)))
    return { created: false };
  const { ownerToken, apiKey } = (exists && (await founding.renew?.(isUsable))) || founding;

  // No control service may be running yet, so this process joins its group for the one command.
  const [commands] = await Promise.all([openCommands(stream), stream.process(controlProcessor)]);
  const { result, refusal } = await commands.control(
    { workspaceId: workspace, actor: systemActor('init') },
    {
      type: 'EnsureWorkspace',
      owner_email: ownerEmail,
      owner_token: digestOf(ownerToken),
      api_key: digestOf(apiKey),
      invitation: founding.invitation,
      restore,
    },
    controlTimeoutMs,
  );
  if (refusal) throw new Error(refusal.message);
  return result as { created: boolean };
}

/** Creates whatever is missing: topics, schemas, tables, and the workspace with its owner and first API key. */
export const initialise = (env: Env, founding: Founding): Promise<{ created: boolean }> =>
  withStream('init', env, async (stream, log) => {
    await Promise.all([stream.provision(), prepareDatabase(env, log)]);
    return ensureWorkspace(stream, founding);
  });
