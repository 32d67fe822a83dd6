import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { createAndon } from '@andon/sdk';
import { refundAgent } from './agent.js';

function runningStack() {
  const { values } = parseArgs({ options: { 'data-dir': { type: 'string' } } });
  const { ANDON_URL: url, ANDON_API_KEY: apiKey, ANDON_DATA_DIR } = process.env;
  if (!values['data-dir'] && url && apiKey) return { url, apiKey, cliOptions: '' };
  const given = values['data-dir'] || ANDON_DATA_DIR;
  const folder = resolve(given || '.andon');
  const file = join(folder, 'dev.json');
  if (!existsSync(file))
    throw new Error(`No stack is running in ${folder}. Start one with \`npm start\`, or set ANDON_DATA_DIR.`);
  const stack = JSON.parse(readFileSync(file, 'utf8'));
  return { url: stack.url, apiKey: stack.api_key, cliOptions: given ? ` --data-dir "${folder}"` : '' };
}

async function main() {
  const { url, apiKey, cliOptions } = runningStack();
  const andon = createAndon({ url, apiKey, project: 'refund-example' });
  try {
    const agent = await refundAgent(andon);
    const input = 'Order A-1001 arrived broken. Please refund it.';
    console.log(`Customer: ${input}`);
    let turn = await agent.run(input);
    while (turn.status === 'hibernated') {
      // An application would store this text, and resume from it in any process.
      const stored = JSON.stringify(turn.snapshot);
      const { interrupt_id, reason } = turn.snapshot.metadata.pending_review;
      console.log(`Hibernated. ${reason}\nReview: ${interrupt_id}\nApprove it at ${url}, or run:`);
      console.log(`  npm run -s andon -- approvals approve ${interrupt_id}${cliOptions}`);
      await agent.waitForReview(stored);
      turn = await agent.resume(stored);
    }
    console.log(`Agent: ${turn.text}\nTrace: ${turn.traceId}`);
  } finally {
    await andon.close();
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
