import { actionIdPattern, type Review, type ReviewCommand } from '@andon/schemas/reviews';
import { presentReview } from '../actions/present.js';
import type { Gateway } from '../gateway.js';
import type { Caller } from '../http/access.js';
import { notFound, refused } from '../http/errors.js';

/** Sends a command to the hitl service and gives the review after it. A refusal is thrown. */
export async function askHitl(
  { commands }: Gateway,
  caller: Caller,
  command: ReviewCommand,
): Promise<Review> {
  if (command.type !== 'Open' && !actionIdPattern.test(command.review_id)) throw notFound('review');
  const confined = command.type === 'Open' ? command : { ...command, project: caller.project ?? undefined };
  const { result, refusal } = await commands.review(caller, confined);
  if (!refusal) return result as Review;
  const lostTo = refusal.kind === 'conflict' && (refusal.details as Review | undefined);
  throw refused(lostTo ? { ...refusal, details: presentReview(lostTo, null, Date.now()) } : refusal);
}
