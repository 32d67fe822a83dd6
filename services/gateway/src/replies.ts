import type { z } from 'zod';
import type { PresentedReview } from './actions/present.js';
import type { Verdict } from './audit/shapes.js';
import type { Backtest } from './backtest/shapes.js';
import type { DeadLetterBody } from './dead-letters/shapes.js';
import type { EvaluatorBody } from './evaluators/shapes.js';
import type { invitationBody } from './members/shapes.js';
import type { Firings, Overview, QueueSummary } from './overview/shapes.js';
import type { inviteeBody, Session } from './sessions/shapes.js';
import type { ListedTrace, Trace } from './traces/shapes.js';
import type { DeliveryBody, WebhookBody } from './webhooks/shapes.js';

/** What the gateway sends to the console. test/browser/reply-types.ts holds the two to each other. */
export interface Replies {
  backtest: Backtest;
  chainVerdict: Verdict;
  deadLetter: DeadLetterBody;
  delivery: DeliveryBody;
  evaluator: EvaluatorBody;
  firings: Firings;
  invitation: z.output<typeof invitationBody>;
  invitee: z.output<typeof inviteeBody>;
  listedTrace: ListedTrace;
  overview: Overview;
  queueSummary: QueueSummary;
  review: PresentedReview;
  session: Session;
  trace: Trace;
  webhook: WebhookBody;
}
