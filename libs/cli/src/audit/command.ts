import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import { apiOf, withQuery } from '../api.js';

interface ExportOptions {
  format: string;
  out?: string;
  from?: string;
  to?: string;
}

async function exportAudit({ out, ...query }: ExportOptions, command: Command): Promise<void> {
  const body = (await apiOf(command).send('GET', withQuery('/v1/audit/export', query))).body ?? [];
  if (!out || out === '-') return pipeline(body, process.stdout, { end: false });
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

export function addAuditCommand(program: Command): void {
  program
    .command('audit')
    .description('work with the audit log')
    .command('export')
    .description('write the audit log to a file')
    .addOption(new Option('--format <format>').choices(['csv']).default('csv'))
    .option('--out <file>', 'where to write (default: standard output)')
    .option('--from <time>', 'entries from this time on')
    .option('--to <time>', 'entries before this time')
    .action(exportAudit);
}
