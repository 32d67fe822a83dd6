import type { Command } from 'commander';
import { infrastructureEnv } from '../target.js';
import { showProgress } from './progress.js';

export function addReplayCommand(program: Command): void {
  program
    .command('replay')
    .description('rebuild the read models from Kafka while reads go on')
    .argument(
      '[projection...]',
      'annotations, audit, dead-letters, decisions, deliveries, reviews or traces (default: all)',
    )
    .action(async (projections: string[], _options, command: Command) => {
      const env = await infrastructureEnv(command);
      // Loaded here, so that other commands do not pay for the Kafka and Postgres clients.
      const { replay } = await import('@andon/projector');
      const progress = showProgress();
      try {
        await replay({ env, projections, onProgress: progress.update });
      } finally {
        progress.stop();
      }
    });
}
