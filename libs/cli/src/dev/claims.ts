import { once } from 'node:events';
import { mkdir } from 'node:fs/promises';
import { createServer } from 'node:net';
import { freePort, lockFolder, loopback } from '@andon/infra';
import { SetupError } from '@andon/service';

const codeOf = (error: unknown) => (error instanceof Error && 'code' in error ? error.code : error);

/** Makes the data folder ours alone, and gives the way to let go of it. */
export async function claimDataDir(dataDir: string): Promise<() => Promise<void>> {
  const lock = await mkdir(dataDir, { recursive: true, mode: 0o700 })
    .then(() => lockFolder(dataDir))
    .catch((cause) => {
      throw new SetupError(
        `Cannot write to ${dataDir} (${codeOf(cause)}). Choose another folder with --data-dir.`,
      );
    });
  if ('release' in lock) return lock.release;
  throw new SetupError(
    `Andon is already running on ${dataDir} (process ${lock.heldBy}). Stop it, or choose another folder with --data-dir.`,
  );
}

/** Checks the gateway's port before anything slow starts. Port 0 asks for any free one. */
export async function checkPort(port: number): Promise<number> {
  if (port === 0) return freePort();
  const probe = createServer((socket) => socket.destroy());
  try {
    await once(probe.listen(port, loopback), 'listening');
  } catch (cause) {
    throw new SetupError(
      codeOf(cause) === 'EADDRINUSE'
        ? `Port ${port} is already in use. Stop the program that holds it, or choose another with --port.`
        : `Cannot listen on port ${port} (${codeOf(cause)}). Choose another with --port.`,
    );
  }
  await once(probe.close(), 'close');
  return port;
}
