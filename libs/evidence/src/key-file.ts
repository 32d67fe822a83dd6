import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { link, rename, rm, writeFile } from 'node:fs/promises';

/** A reader sees the whole file or none of it. */
async function placeNewKey(path: string, place: (draft: string, path: string) => Promise<void>) {
  const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
  const draft = `${path}.${randomUUID()}.draft`;
  try {
    await writeFile(draft, pem, { mode: 0o600, flush: true });
    await place(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Replaces no file, so that copies which start together end up with one key. */
export const createKeyFile = (path: string): Promise<void> =>
  placeNewKey(path, link).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EEXIST') throw error;
  });

/** The old private key is gone afterwards. Verifying needs only its public half, which its signatures carry. */
export const rotateKeyFile = (path: string): Promise<void> => placeNewKey(path, rename);
