import { once } from 'node:events';
import { createAndon } from '@andon/sdk';
import { refunds } from './refunds.js';

// A process that says it is ready, does one job, reports it and then waits to be killed.
const { connection, hang, clockAheadMs = 0, ...settings } = JSON.parse(process.argv[2] ?? '{}');
const andon = connection && createAndon(connection);
const { agent } = refunds({
  ...settings,
  andon,
  now: () => Date.now() + clockAheadMs,
  run: () => hang && new Promise(() => {}),
});
await andon?.ready({ timeoutMs: 60_000 });
const job = once(process, 'message');
process.on('disconnect', () => process.exit());
process.send?.('ready');

const [{ snapshot, approval }] = await job;
const turn = snapshot ? agent.resume(snapshot, approval) : agent.run('Refund A-1');
process.send?.(await turn.catch(({ code, message, details }) => ({ status: code, message, details })));
