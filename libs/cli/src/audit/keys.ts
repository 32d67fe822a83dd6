import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { keyIdOf, pemOf, rotateKeyFile, signingKeyFrom } from '@andon/evidence';
import { readText } from '@andon/text-files';
import type { Command } from 'commander';
import { apiOf } from '../api.js';
import { dataDirOf, usesVariable } from '../target.js';
import { devKeyFile } from './key-file.js';

export async function printPublicKey({ all }: { all?: boolean }, command: Command): Promise<void> {
  const keys = await apiOf(command).list<{ public_key: string }>('/v1/audit/keys');
  if (keys.length === 0)
    throw new Error(
      'The control service has no signing key. Give it ANDON_AUDIT_KEY_FILE or ANDON_AUDIT_KEY.',
    );
  for (const { public_key } of all ? keys : keys.slice(0, 1)) process.stdout.write(public_key);
}

const publicKeyAt = async (path: string) => signingKeyFrom(await readText([await readFile(path)])).publicKey;

export async function rotateKey({ file }: { file?: string }, command: Command): Promise<void> {
  const configured = usesVariable(command, 'ANDON_AUDIT_KEY_FILE') && process.env.ANDON_AUDIT_KEY_FILE;
  const path = file ?? (configured || devKeyFile(dataDirOf(command)));
  if (!existsSync(path))
    throw new Error(
      `There is no key at ${path}. Run this where the control service keeps it, or pass --file.`,
    );
  // A slip of the path must not destroy some other file.
  const old = await publicKeyAt(path).catch((cause: Error) => {
    throw new Error(`${path} was left alone: ${cause.message}.`, { cause });
  });
  await rotateKeyFile(path);
  const fresh = await publicKeyAt(path);
  console.error(`Replaced key ${keyIdOf(old)} with ${keyIdOf(fresh)}. Give auditors its public half:`);
  process.stdout.write(pemOf(fresh));
}
