import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { identify, runningPid } from './identity.js';

/**
 * Claims a folder for this process. Each claimant leaves a file of its own and then looks for the others',
 * so two can never both succeed, and the claim of a dead process is simply ignored.
 */
export async function lockFolder(folder: string): Promise<{ release(): Promise<void> } | { heldBy: number }> {
  const claims = join(folder, 'lock');
  await mkdir(claims, { recursive: true });
  const ownName = encodeURIComponent((await identify(process.pid)) ?? process.pid);
  await writeFile(join(claims, ownName), '');
  const withdraw = (name: string) => rm(join(claims, name), { force: true });

  for (const name of await readdir(claims)) {
    if (name === ownName) continue;
    const heldBy = await runningPid(decodeURIComponent(name));
    await withdraw(heldBy ? ownName : name);
    if (heldBy) return { heldBy };
  }
  return { release: () => withdraw(ownName) };
}
