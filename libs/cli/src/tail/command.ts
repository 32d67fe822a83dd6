import { once } from 'node:events';
import { type DecisionEvent, toDecisionEvent } from '@andon/schemas/decisions';
import type { Command } from 'commander';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { apiOf } from '../api.js';
import { infrastructureEnv, usesVariable } from '../target.js';
import { formatEvent } from './format.js';

type From = 'beginning' | 'end';
/** Takes a batch whole, so that the lines of two partitions do not alternate. */
type Print = (events: DecisionEvent[]) => Promise<void>;

const announce = () => console.error('Following decisions. Ctrl-C stops.');

async function tailKafka(command: Command, from: From, print: Print): Promise<void> {
  const env = infrastructureEnv(command);
  const [{ withStream }, { topics }] = await Promise.all([
    import('../connect.js'),
    import('@andon/schemas/topics'),
  ]);
  await withStream('tail', env, async (stream) => {
    await stream.follow({
      topic: topics.decisions,
      from,
      onBatch: ({ records }) =>
        print(records.flatMap(({ value }) => (value ? [toDecisionEvent(value)] : []))),
    });
    announce();
    await new Promise(() => {});
  });
}

async function tailGateway(command: Command, from: From, print: Print): Promise<void> {
  const { body } = await apiOf(command).send('GET', `/v1/decisions/stream?from=${from}`);
  announce();
  const messages =
    body?.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream()) ?? [];
  for await (const { data } of messages) await print([JSON.parse(data)]);
  throw new Error('The gateway closed the stream.');
}

async function tail(options: { json?: boolean; fromBeginning?: boolean }, command: Command): Promise<void> {
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(0));
  const format = options.json ? JSON.stringify : formatEvent;
  const print: Print = async (events) => {
    const lines = events.map((event) => `${format(event)}\n`).join('');
    if (!process.stdout.write(lines)) await once(process.stdout, 'drain');
  };
  const follow = usesVariable(command, 'ANDON_URL') ? tailGateway : tailKafka;
  await follow(command, options.fromBeginning ? 'beginning' : 'end', print);
}

export function addTailCommand(program: Command): void {
  program
    .command('tail')
    .description('follow decision events')
    .option('--json', 'one JSON object a line')
    .option('--from-beginning', 'start with the oldest event that Kafka still holds')
    .action(tail);
}
