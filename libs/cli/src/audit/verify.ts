import { createReadStream } from 'node:fs';
import { publicKeysIn, type Report, verifyBundle } from '@andon/evidence';
import { readText } from '@andon/text-files';
import { printable, printJson, printTable } from '../terminal.js';

async function pinnedKeysIn(given: string): Promise<string[]> {
  const isInline = given.includes('-----BEGIN');
  try {
    return publicKeysIn(isInline ? given : await readText(createReadStream(given)));
  } catch (cause) {
    throw new Error(`--public-key${isInline ? '' : ` ${given}`}: ${(cause as Error).message}.`, { cause });
  }
}

function print(file: string, { valid, pinned, key_id, manifest, problems }: Report): void {
  if (!valid || !manifest) {
    console.error(`${file} FAILED verification.`);
    for (const problem of problems) console.error(`  ${printable(problem)}`);
    return;
  }
  const { count, after, last } = manifest.entries;
  console.log(`${file} is intact${pinned ? ', and signed by the pinned key' : ''}.`);
  printTable([
    ['  Workspace', manifest.workspace_id],
    ['  Period', `${manifest.period.from ?? 'the start of the log'} to ${manifest.period.to}`],
    ['  Entries', count === 0 ? 'none' : `${count} (${after.seq + 1} to ${last.seq})`],
    ['  Follows', after.hash],
    ['  Ends in', last.hash],
    ['  Signed', `${manifest.created_at} by key ${key_id}`],
  ]);
  if (pinned) return;
  console.log(
    'No public key was pinned, so this does not show who signed it: anyone can sign with a key of their own.',
  );
  console.log('Get the key from `andon audit public-key`, and pass it with --public-key.');
}

export async function verifyFile(
  file: string,
  options: { publicKey?: string[]; json?: boolean },
): Promise<void> {
  const pinnedKeys = await Promise.all((options.publicKey ?? []).map(pinnedKeysIn));
  const report = await verifyBundle(file, pinnedKeys.flat()).catch((cause: Error) => {
    throw new Error(`Cannot read ${file}: ${cause.message}`, { cause });
  });
  if (options.json) printJson(report);
  else print(file, report);
  if (!report.valid) process.exitCode = 1;
}
