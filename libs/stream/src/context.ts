import type { Topic } from '@andon/schemas/topics';
import type { Logger } from 'pino';
import type { Schemas } from './avro/schemas.js';
import type { Client } from './kafka/client.js';
import type { StreamMetrics } from './metrics.js';
import type { StreamSettings } from './settings.js';
import type { Troubles } from './troubles.js';

/** What the parts of one stream share. */
export interface StreamContext {
  settings: StreamSettings;
  service: string;
  log: Logger;
  metrics: StreamMetrics;
  schemas: Schemas;
  troubles: Troubles;
  /** The topic's name in Kafka, with the prefix. */
  nameOf(topic: Topic): string;
  /** A client with connections of its own, which close with `signal`. */
  client(signal: AbortSignal): Client;
}
