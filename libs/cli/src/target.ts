import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Env } from '@andon/service/settings';
import type { Command } from 'commander';
import { commandLine } from './hints.js';

interface DevFile {
  url: string;
  owner_token: string;
  brokers: string[];
  schema_registry_url: string;
  database_url: string;
}

export const givenDataDir = (command: Command): string | undefined =>
  command.optsWithGlobals<{ dataDir?: string }>().dataDir;

export const dataDirOf = (command: Command): string =>
  resolve(givenDataDir(command) || process.env.ANDON_DATA_DIR || '.andon');

function localStack(command: Command): DevFile | undefined {
  try {
    return JSON.parse(readFileSync(join(dataDirOf(command), 'dev.json'), 'utf8'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return undefined;
  }
}

function runningStack(command: Command, otherwise: string): DevFile {
  const stack = localStack(command);
  if (stack) return stack;
  throw new Error(
    `No stack is running in ${dataDirOf(command)}. Start one with \`${commandLine('dev')}\`, pass --data-dir, or set ${otherwise}.`,
  );
}

/** Whether the command goes by this variable. The --data-dir flag wins over any. */
export const usesVariable = (command: Command, name: string): boolean =>
  !givenDataDir(command) && Boolean(process.env[name]);

/** Where the gateway is, and who to be. */
export function apiTarget(command: Command): { url: string; token: string } {
  const { ANDON_URL = '', ANDON_TOKEN } = process.env;
  if (usesVariable(command, 'ANDON_URL')) {
    if (!URL.canParse(ANDON_URL) || !/^https?:/.test(ANDON_URL))
      throw new Error('ANDON_URL must start with http:// or https://.');
    const url = ANDON_URL.replace(/\/+$/, '');
    if (ANDON_TOKEN) return { url, token: ANDON_TOKEN };
    // The SDK reads ANDON_URL too, so a shell may have it set to the local stack, with only an API key.
    const local = localStack(command);
    if (local?.url === url) return { url, token: local.owner_token };
    throw new Error('ANDON_URL is set, so ANDON_TOKEN must be too.');
  }
  const stack = runningStack(command, 'ANDON_URL and ANDON_TOKEN');
  return { url: stack.url, token: ANDON_TOKEN || stack.owner_token };
}

/** The variables that say where Kafka, the registry and Postgres are. */
export function infrastructureEnv(command: Command): Env {
  const quiet = { ...process.env, ANDON_LOG_LEVEL: process.env.ANDON_LOG_LEVEL || 'warn' };
  if (usesVariable(command, 'ANDON_KAFKA_BROKERS')) return quiet;
  const stack = runningStack(
    command,
    'ANDON_KAFKA_BROKERS, ANDON_SCHEMA_REGISTRY_URL and ANDON_DATABASE_URL',
  );
  return {
    ...quiet,
    ANDON_KAFKA_BROKERS: stack.brokers.join(','),
    ANDON_SCHEMA_REGISTRY_URL: stack.schema_registry_url,
    ANDON_DATABASE_URL: stack.database_url,
  };
}
