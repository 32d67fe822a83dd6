import { spawnSync } from 'node:child_process';
import { createWriteStream, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import yauzl from 'yauzl';
import yazl from 'yazl';

export const auditManual = readFileSync(new URL('../../docs/audit.md', import.meta.url), 'utf8');

export async function unzip(path: string): Promise<Record<string, Buffer>> {
  const zip = await yauzl.openPromise(path);
  const files: Record<string, Buffer> = {};
  for await (const entry of zip.eachEntry())
    files[entry.fileName] = await buffer(await zip.openReadStreamPromise(entry));
  return files;
}

export async function writeZip(path: string, files: [string, Buffer | string][]): Promise<void> {
  const zip = new yazl.ZipFile();
  for (const [name, content] of files) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(path));
}

/** Runs the verifier that the manual prints, as an auditor would: in a plain Node process, with none of our code. */
export function verifyAsAuditor(bundle: string, keyFile: string) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--input-type=module', '-', bundle, keyFile],
    {
      input: /```js\n(.*?)```/s.exec(auditManual)?.[1],
      cwd: new URL('../..', import.meta.url),
      encoding: 'utf8',
    },
  );
  return { passed: status === 0, said: stdout || /AssertionError.*/.exec(stderr)?.[0] || stderr };
}
