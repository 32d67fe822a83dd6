import { type DecisionEvent, toDecisionEvent } from '@andon/schemas/decisions';
import { topics } from '@andon/schemas/topics';
import { createLog } from '@andon/service';
import { connectStream, streamSettings } from '@andon/stream';
import { Registry } from 'prom-client';
import type * as Api from './api.js';

export type * from './api.js';

/** Compiles only while the public types have every field of the schema's events, and narrow it. */
const published = (event: DecisionEvent) => event as Api.Decision satisfies Widened;
type Widened<Event = DecisionEvent> = Event extends unknown
  ? { [Field in keyof Event]: Field extends `policy_${string}` ? Event[Field] | null : Event[Field] }
  : never;

export const consumeDecisions: typeof Api.consumeDecisions = async (options) => {
  const { group, from = 'end', workspace, brokers, schemaRegistryUrl, signal, onDecision } = options;
  if (typeof group !== 'string' || !/^[\w.-]{1,100}$/.test(group))
    throw new TypeError('group takes 1 to 100 letters, digits, dots, dashes and underscores.');
  if (from !== 'beginning' && from !== 'end') throw new TypeError('from must be "beginning" or "end".');
  if (typeof onDecision !== 'function') throw new TypeError('onDecision must be a function.');
  signal?.throwIfAborted();

  const env = {
    ANDON_LOG_LEVEL: 'warn',
    ...(options.env ?? process.env),
    ...(brokers && { ANDON_KAFKA_BROKERS: String(brokers) }),
    ...(schemaRegistryUrl && { ANDON_SCHEMA_REGISTRY_URL: schemaRegistryUrl }),
  };
  const stream = await connectStream({
    settings: streamSettings(env),
    log: createLog(group, env),
    metrics: new Registry(),
    service: group,
  });
  function stop(): Promise<void> {
    signal?.removeEventListener('abort', stop);
    return stream.close();
  }
  signal?.addEventListener('abort', stop);

  try {
    signal?.throwIfAborted();
    await stream.consume({
      // Apart from the services' own groups, whatever it is called.
      name: `consumers.${group}`,
      topic: topics.decisions,
      from,
      async onRecord({ value }) {
        if (workspace === undefined || value.workspace_id === workspace)
          await onDecision(published(toDecisionEvent(value)));
      },
    });
  } catch (error) {
    await stop();
    throw signal?.aborted ? signal.reason : error;
  }
  return { problems: stream.problems, stop };
};
