import type { AuditCopy } from '@andon/projector';
import type { Command } from 'commander';
import { infrastructureEnv } from '../target.js';
import { showProgress } from './progress.js';

interface CopyOptions {
  databaseUrl?: string;
  until?: string;
  workspace?: string;
}

function copyOf(
  projections: string[],
  { databaseUrl, until, workspace }: CopyOptions,
): AuditCopy | undefined {
  if (databaseUrl === undefined) {
    if (until === undefined && workspace === undefined) return undefined;
    throw new Error(
      '--until and --workspace need --database-url: the live audit log always holds everything.',
    );
  }
  if (projections.join() !== 'audit')
    throw new Error(
      '--database-url copies the audit log alone. Run `andon replay audit --database-url URL`.',
    );
  if (!/^postgres(ql)?:\/\//.test(databaseUrl))
    throw new Error('--database-url must start with postgres://.');
  return { databaseUrl, until, workspace };
}

export function addReplayCommand(program: Command): void {
  program
    .command('replay')
    .description('rebuild the read models from Kafka while reads go on')
    .argument(
      '[projection...]',
      'annotations, audit, dead-letters, decisions, deliveries, reviews or traces (default: all)',
    )
    .option('--database-url <url>', 'build the audit log in this database instead, such as an auditor’s own')
    .option('--until <time>', 'with --database-url: entries up to and including this date or time')
    .option('--workspace <id>', 'with --database-url: only this workspace’s entries')
    .action(async (projections: string[], options: CopyOptions, command: Command) => {
      const copy = copyOf(projections, options);
      const env = infrastructureEnv(command);
      // Loaded here, so that other commands do not pay for the Kafka and Postgres clients.
      const { replay, copyAudit } = await import('@andon/projector');
      const { update: onProgress, stop } = showProgress();
      if (copy) console.log(await copyAudit({ env, onProgress }, copy).finally(stop));
      else await replay({ env, projections, onProgress }).finally(stop);
    });
}
