import { type Actor, systemActor } from '@andon/schemas/audit';
import type { Refusal } from '@andon/schemas/commands';
import { conflict, invalid } from '@andon/schemas/issues';
import type { Review, ReviewCommand, ReviewEdit, ReviewRequest } from '@andon/schemas/reviews';

export type Command<Type> = Extract<ReviewCommand, { type: Type }>;
type Verdict = Command<'Approve' | 'Reject'>;

/** The review after a command, which is the same object where nothing changed. */
export type Decision = { review: Review } | { refusal: Refusal };

export const timer = systemActor('timeout');

const maxNotes = 100;

export const isPending = (review: Review): boolean => review.status === 'pending_approval';

export const opened = (request: ReviewRequest, atMs: number): Review => ({
  ...request,
  status: 'pending_approval',
  opened_ms: atMs,
  expires_ms: atMs + request.timeout_ms,
  decided_ms: null,
  reviewer: null,
  reason: null,
  edit: null,
  notes: [],
  claim: null,
});

/** Applied before every command, so that a slow timer cannot extend the deadline. */
export function expiredIfDue(review: Review, nowMs: number): Review {
  if (!isPending(review) || nowMs < review.expires_ms) return review;
  return {
    ...review,
    status: 'expired',
    decided_ms: review.expires_ms,
    reviewer: timer,
    reason: 'No decision came in time.',
  };
}

export function addNote(review: Review, text: string, author: Actor, nowMs: number): Decision {
  if (review.notes.length >= maxNotes)
    return { refusal: conflict('too_many_notes', `A review holds at most ${maxNotes} notes.`) };
  return { review: withNote(review, text, author, nowMs) };
}

const withNote = (review: Review, text: string, author: Actor, time_ms: number): Review => ({
  ...review,
  notes: [...review.notes, { id: `${review.id}_${review.notes.length + 1}`, time_ms, author, text }],
});

function editRefusal({ boundary }: Review, edit: ReviewEdit): Refusal | undefined {
  const editable = { input: undefined, operation: 'arguments', output: 'output' }[boundary];
  const other = Object.keys(edit).find((field) => field !== editable);
  return other === undefined
    ? undefined
    : invalid([{ field: other, message: `cannot be edited in a review of an ${boundary}` }]);
}

export function decideVerdict(review: Review, verdict: Verdict, reviewer: Actor, nowMs: number): Decision {
  if (!isPending(review)) {
    return { refusal: conflict('already_decided', `This review is already ${review.status}.`, review) };
  }
  const edit = (verdict.type === 'Approve' && verdict.edit) || null;
  const refusal = edit && editRefusal(review, edit);
  if (refusal) return { refusal };
  const status = verdict.type === 'Approve' ? 'approved' : 'rejected';
  const decided: Review = {
    ...review,
    status,
    decided_ms: nowMs,
    reviewer,
    reason: verdict.reason ?? null,
    edit,
  };
  return { review: verdict.note ? withNote(decided, verdict.note, reviewer, nowMs) : decided };
}

/**
 * A trace that the stream parked is one row in the queue however many of its spans escalated, so one verdict can
 * settle them all. An approval reaches only what its reviewer could have had in mind: the same kind of text in the
 * same queue, and as it stands. A held response always needs a verdict of its own.
 */
export function sharesVerdict(decided: Review, other: Review): boolean {
  const isAlike = (field: keyof Review) => decided[field] === other[field];
  if (decided.decided_by !== 'stream' || !(['decided_by', 'mode', 'project'] as const).every(isAlike))
    return false;
  if (decided.status !== 'approved') return true;
  return !decided.edit && decided.boundary !== 'operation' && isAlike('boundary') && isAlike('queue');
}
