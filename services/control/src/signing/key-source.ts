import { readFile } from 'node:fs/promises';
import { createKeyFile, keyIdOf, type SigningKey, signingKeyFrom } from '@andon/evidence';
import type { Refusal } from '@andon/schemas/commands';
import { conflict } from '@andon/schemas/issues';
import type { ServiceContext } from '@andon/service';
import { readText } from '@andon/text-files';

/** The key as it is now, or why there is none. It never waits. */
export type KeySource = () => { key: SigningKey } | { refusal: Refusal };

const rereadMs = 500;

const lacking = (cause: string) => ({
  refusal: conflict('no_signing_key', `The control service cannot sign evidence: ${cause}.`),
});

export const noKey: KeySource = () =>
  lacking('it has no key. Give it ANDON_AUDIT_KEY_FILE, a path at which it makes one, or ANDON_AUDIT_KEY');

/** A bad key is reported and never fatal: this service also works the kill-switch. */
export async function openKeySource({ env, log, stopping }: ServiceContext): Promise<KeySource> {
  const path = env.ANDON_AUDIT_KEY_FILE?.trim();
  const given = env.ANDON_AUDIT_KEY?.trim();
  if (!path && !given) {
    log.info('No signing key is set, so there will be no checkpoints and no evidence bundles');
    return noKey;
  }

  let current = noKey();
  let announced = '';
  async function load(read: () => Promise<string>): Promise<void> {
    try {
      current = { key: signingKeyFrom(await read()) };
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const cause = code ? `the file can be neither read nor made (${code})` : message;
      current = lacking(`${path ? 'ANDON_AUDIT_KEY_FILE' : 'ANDON_AUDIT_KEY'} is of no use, as ${cause}`);
    }
    const news = 'key' in current ? keyIdOf(current.key.publicKey) : current.refusal.message;
    if (news === announced) return;
    announced = news;
    if ('key' in current) log.info({ key_id: news }, 'Signing audit evidence');
    else log.error(news);
  }

  if (!path || given) {
    await load(async () => (path ? Promise.reject(new Error('ANDON_AUDIT_KEY is set too')) : (given ?? '')));
    return () => current;
  }

  const readKeyFile = async () => readText([await readFile(path)]);
  await load(() =>
    readKeyFile().catch(async (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
      await createKeyFile(path);
      return readKeyFile();
    }),
  );
  // Polled, because a mounted secret is replaced in ways that a watcher misses.
  const rereadSoon = () =>
    void setTimeout(() => stopping.aborted || load(readKeyFile).then(rereadSoon), rereadMs).unref();
  rereadSoon();
  return () => current;
}
