import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { apiOf, withQuery } from '../api.js';

interface ExportOptions {
  format?: string;
  out?: string;
  from?: string;
  to?: string;
}

async function* received(response: Response): AsyncGenerator<Uint8Array> {
  try {
    yield* response.body ?? [];
  } catch (cause) {
    throw new Error('The export broke off before its end. The gateway’s log has the cause.', { cause });
  }
}

export async function exportAudit(
  { out = '-', format, from, to }: ExportOptions,
  command: Command,
): Promise<void> {
  const query = { format: format ?? (/\.zip$/i.test(out) ? 'bundle' : 'csv'), from, to };
  if (query.format === 'bundle' && out === '-' && process.stdout.isTTY)
    throw new Error('A bundle is a zip archive. Name its file with --out.');
  const body = received(await apiOf(command).send('GET', withQuery('/v1/audit/export', query)));
  if (out === '-') return pipeline(body, process.stdout, { end: false });
  // A broken download must never be taken for the whole log.
  const partial = `${out}.partial`;
  try {
    await pipeline(body, createWriteStream(partial));
    await rename(partial, out);
  } finally {
    await rm(partial, { force: true });
  }
  console.error(`Wrote ${out}.`);
}
