import type { ChainVerdict } from '../audit/use-audit.js';
import type { Firings, Overview } from '../overview/use-overview.js';
import type { Backtest } from '../policies/backtest/use-backtest.js';
import type { QueueSummary, Review } from '../reviews/use-reviews.js';
import type { Invitee, Session } from '../session/use-session.js';
import type { DeadLetter } from '../settings/dead-letters/use-dead-letters.js';
import type { Evaluator } from '../settings/evaluators/use-evaluators.js';
import type { Invitation } from '../settings/members/use-members.js';
import type { Delivery, Webhook } from '../settings/webhooks/use-webhooks.js';
import type { ListedTrace, Trace } from '../traces/trace.js';

/** What the console reads of the gateway's replies. test/browser/reply-types.ts holds the two to each other. */
export interface Replies {
  backtest: Backtest;
  chainVerdict: ChainVerdict;
  deadLetter: DeadLetter;
  delivery: Delivery;
  evaluator: Evaluator;
  firings: Firings;
  invitation: Invitation;
  invitee: Invitee;
  listedTrace: ListedTrace;
  overview: Overview;
  queueSummary: QueueSummary;
  /** The gateway passes an operation on as it was stored, and gives it no shape. */
  review: Omit<Review, 'operation'>;
  session: Session;
  /** The route adds these two to its shape. */
  trace: Omit<Trace, 'feedback' | 'evals'>;
  webhook: Webhook;
}
