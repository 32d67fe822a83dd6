import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { newToken } from '@andon/control-client';
import { readJsonIfPresent, writePrivateJson } from '@andon/infra';
import { z } from 'zod';

const credentialsShape = z.object({ owner_token: z.string(), api_key: z.string(), secret: z.string() });
type Credentials = z.infer<typeof credentialsShape>;

/** The data folder's credentials, made at its first start. */
export async function loadCredentials(dataDir: string): Promise<Credentials> {
  const path = join(dataDir, 'credentials.json');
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
