import type { Command } from 'commander';
import { apiOf } from '../api.js';

export function addIngestCommand(program: Command): void {
  program
    .command('ingest')
    .description('send traces from JSON, JSON Lines and OTLP JSON files')
    .argument('<file...>', 'plain or .gz; - is standard input')
    .action(async (paths: string[], _options, command: Command) => {
      const api = apiOf(command);
      const { ingestFile } = await import('./files.js');
      for (const path of paths) if ((await ingestFile(api, path)) > 0) process.exitCode = 1;
    });
}
