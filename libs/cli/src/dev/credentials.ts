import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { newToken } from '@andon/control-client';
import { readJsonIfPresent, writePrivateJson } from '@andon/infra';
import { z } from 'zod';

const credentialsShape = z.object({ owner_token: z.string(), api_key: z.string(), secret: z.string() });
type Credentials = z.infer<typeof credentialsShape>;

const fileIn = (dataDir: string) => join(dataDir, 'credentials.json');

/** The data folder's credentials, made at its first start. */
export async function loadCredentials(dataDir: string): Promise<Credentials> {
  const path = fileIn(dataDir);
  const known = await readJsonIfPresent(path, credentialsShape);
  if (known) return known;
  const minted = {
    owner_token: newToken('member'),
    api_key: newToken('api_key'),
    secret: randomBytes(32).toString('hex'),
  };
  await writePrivateJson(path, minted);
  return minted;
}

/** Replaces the token or the key that is no longer usable. */
export async function renewCredentials(dataDir: string, isUsable: (token: string) => boolean) {
  const known = await loadCredentials(dataDir);
  const ownerToken = isUsable(known.owner_token) ? known.owner_token : newToken('member');
  const apiKey = isUsable(known.api_key) ? known.api_key : newToken('api_key');
  await writePrivateJson(fileIn(dataDir), { ...known, owner_token: ownerToken, api_key: apiKey });
  return { ownerToken, apiKey };
}
