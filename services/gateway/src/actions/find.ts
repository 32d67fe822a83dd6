import { type Queryable, storableKey } from '@andon/database';
import type { DecisionRecord } from '@andon/schemas/decisions';
import type { Review, ReviewContent } from '@andon/schemas/reviews';
import { type PresentedAction, type PresentedReview, presentAction, presentReview } from './present.js';

/** An action as the API shows it: with the review's fields where it is an escalation whose review is open or over. */
export async function findAction(
  database: Queryable,
  workspaceId: string,
  id: string,
): Promise<PresentedAction | PresentedReview | undefined> {
  const [found] = await database.query<{
    event: DecisionRecord | null;
    review: Review | null;
    content: ReviewContent | null;
  }>(
    `select (select body from actions where workspace_id = $1 and id = $2) as event,
            (select body from reviews where workspace_id = $1 and id = $2) as review,
            (select body from review_contents where workspace_id = $1 and id = $2) as content`,
    [workspaceId, storableKey(id)],
  );
  if (found?.review) return presentReview(found.review, found.content, Date.now());
  return found?.event ? presentAction(found.event) : undefined;
}

export async function findReviewContent(
  database: Queryable,
  workspaceId: string,
  id: string,
): Promise<ReviewContent | null> {
  const [found] = await database.query<{ body: ReviewContent }>(
    'select body from review_contents where workspace_id = $1 and id = $2',
    [workspaceId, storableKey(id)],
  );
  return found?.body ?? null;
}
