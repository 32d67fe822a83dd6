import type { Commands, Directory, Workspaces } from '@andon/control-client';
import type { Database } from '@andon/database';
import type { Judges } from '@andon/judges';
import type { ServiceContext } from '@andon/service';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { TraceWriter } from './ingest/trace-writer.js';
import type { ReadModels } from './read-models/read-models.js';
import type { ReviewWatch } from './reviews/review-watch.js';
import type { Scorer } from './scoring/scorer.js';

/** What routes work with. */
export interface Gateway extends ServiceContext {
  workspaces: Workspaces;
  directory: Directory;
  commands: Commands;
  traces: TraceWriter;
  reviews: ReviewWatch;
  judges: Judges;
  scorer: Scorer;
  database: Database;
  readModels: ReadModels;
}

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** One feature's routes. Each runs in a scope of its own, so its hooks and parsers reach no other. */
export type Routes = (app: App, gateway: Gateway) => void | Promise<void>;
