import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { SMTPServer, type SMTPServerDataStream } from 'smtp-server';
import { freePort, loopback } from '../ports.js';

interface MailReceiver {
  /** For ANDON_SMTP_URL. */
  url: string;
  stop(): Promise<void>;
}

/** Names sort by arrival. A reader sees the whole file or none of it. */
async function keep(mail: SMTPServerDataStream, folder: string): Promise<void> {
  const content = await buffer(mail);
  const name = `${new Date().toISOString().replace(/[:.]/g, '-')}-${randomBytes(4).toString('hex')}`;
  const draft = join(folder, `.${name}.draft`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(draft, content, { mode: 0o600, flush: true });
  await rename(draft, join(folder, `${name}.eml`));
}

/** An SMTP server on loopback that keeps each message as an .eml file in `folder`, and passes none on. */
export async function startMailReceiver(folder: string, givenPort?: number): Promise<MailReceiver> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const port = givenPort ?? (await freePort());
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 1000,
    onData: (mail, _session, done) => void keep(mail, folder).then(() => done(), done),
  });
  // A client that drops its connection is reported here, and is no reason to stop.
  server.on('error', () => {});
  await once(server.listen(port, loopback), 'listening');
  return { url: `smtp://${loopback}:${port}`, stop: () => new Promise((resolve) => server.close(resolve)) };
}
