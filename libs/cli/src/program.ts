import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { addApprovalsCommand } from './approvals/command.js';
import { addAuditCommand } from './audit/command.js';
import { addDemoCommand } from './demo/command.js';
import { addIngestCommand } from './ingest/command.js';
import { addInitCommand } from './init/command.js';
import { addInviteCommand } from './init/invite.js';
import { addKillSwitchCommand } from './killswitch/command.js';
import { wholeNumber } from './options.js';
import { addPolicyCommand } from './policy/command.js';
import { addReplayCommand } from './replay/command.js';
import { addScoreCommand } from './score/command.js';
import { addServeCommand } from './serve/command.js';
import { addTailCommand } from './tail/command.js';
import { dataDirOf } from './target.js';

export const program = new Command('andon')
  .description(manifest.description)
  .version(manifest.version)
  .option(
    '--data-dir <folder>',
    'the data folder of a stack run by `andon dev` (default: ANDON_DATA_DIR, else .andon)',
  )
  .configureHelp({ showGlobalOptions: true });

program
  .command('dev')
  .description('run Kafka, Postgres, a schema registry and every service on loopback')
  .option('--port <port>', 'the gateway’s port', wholeNumber(0, 65_535), 4318)
  .action(async ({ port }: { port: number }, command: Command) => {
    const { runDev } = await import('./dev/run-dev.js');
    await runDev({ dataDir: dataDirOf(command), port });
  });

// Commands import their heavy parts when they run, so that each starts quickly.
for (const add of [
  addServeCommand,
  addInitCommand,
  addInviteCommand,
  addDemoCommand,
  addIngestCommand,
  addTailCommand,
  addScoreCommand,
  addPolicyCommand,
  addReplayCommand,
  addAuditCommand,
  addKillSwitchCommand,
  addApprovalsCommand,
]) {
  add(program);
}
