import type { Actor } from '@andon/schemas/audit';
import { auditedReplyId, type CommandEnvelope, hasExpired } from '@andon/schemas/commands';
import { conflict, missing } from '@andon/schemas/issues';
import { type Review, type ReviewCommand, reviewKey } from '@andon/schemas/reviews';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { type Effects, type Incoming, outgoing } from '@andon/stream';
import { auditOf, outcomeOf } from './announcements.js';
import { claim, recordResult } from './claim.js';
import type { Queue } from './queue.js';
import {
  addNote,
  type Command,
  type Decision,
  decideVerdict,
  expiredIfDue,
  opened,
  sharesVerdict,
  timer,
} from './review.js';

type Envelope = CommandEnvelope<ReviewCommand>;

/** Keeps one transaction short after a long outage. The next tick takes the rest. */
const maxExpiriesPerTick = 2000;

function decide(
  review: Review,
  command: Exclude<ReviewCommand, { type: 'Open' }>,
  actor: Actor,
  nowMs: number,
): Decision {
  switch (command.type) {
    case 'Get':
      return { review };
    case 'Approve':
    case 'Reject':
      return decideVerdict(review, command, actor, nowMs);
    case 'AddNote':
      return addNote(review, command.note, actor, nowMs);
    case 'Claim':
      return claim(review, command, nowMs);
    case 'RecordResult':
      return recordResult(review, command);
  }
}

/** Applies commands and deadlines to one partition's reviews. One writer per review makes one outcome win. */
export class Desk {
  constructor(private readonly queue: Queue) {}

  handle({ value: envelope, timestampMs }: Incoming<Envelope>, effects: Effects): void {
    if (hasExpired(envelope, effects.nowMs)) return;
    const { request_id, command } = envelope;
    // The deadline counts from the escalation, however late this service reads it.
    const decision =
      command.type === 'Open'
        ? this.open(command, Math.min(timestampMs, effects.nowMs), effects)
        : this.change({ ...envelope, command }, effects);
    if (!request_id) return;
    const answer =
      'review' in decision ? { result: decision.review, refusal: null } : { result: null, ...decision };
    effects.emit(outgoing(topics.reviewReplies, request_id, { request_id, position: null, ...answer }));
  }

  expireDue(effects: Effects): void {
    let expired = 0;
    for (const review of this.queue.pending()) {
      if (this.settled(review, effects) !== review && ++expired >= maxExpiriesPerTick) return;
    }
  }

  private open({ request, content }: Command<'Open'>, atMs: number, effects: Effects): Decision {
    const { workspace_id, id } = request;
    const existing = this.queue.get(workspace_id, id);
    if (existing) {
      const same = existing.project === request.project && existing.digest === request.digest;
      return same
        ? { review: this.settled(existing, effects) }
        : { refusal: conflict('id_taken', 'Another review has this id.') };
    }
    const review = opened(request, atMs);
    effects.emit(
      outgoing(topics.reviewContent, reviewKey(workspace_id, id), { ...content, id, workspace_id }),
    );
    this.queue.put(review);
    return { review };
  }

  private change(
    envelope: CommandEnvelope<Exclude<ReviewCommand, { type: 'Open' }>>,
    effects: Effects,
  ): Decision {
    const { request_id, workspace_id, actor, command } = envelope;
    const found = this.queue.get(workspace_id, command.review_id);
    if (!found || (command.project !== undefined && found.project !== command.project))
      return { refusal: missing('review') };
    const review = this.settled(found, effects);
    const decision = decide(review, command, actor, effects.nowMs);
    if ('refusal' in decision) return decision;

    if (command.type === 'Approve' || command.type === 'Reject') {
      const verdict = { type: command.type, review_id: review.id, reason: command.reason };
      for (const other of this.queue.pendingOnTraceOf(review)) {
        if (other.id === review.id || !sharesVerdict(decision.review, other)) continue;
        const current = this.settled(other, effects);
        const shared = decideVerdict(current, verdict, actor, effects.nowMs);
        if ('review' in shared) this.record(current, shared.review, actor, effects);
      }
    }
    this.record(review, decision.review, actor, effects, request_id);
    return decision;
  }

  private settled(review: Review, effects: Effects): Review {
    const current = expiredIfDue(review, effects.nowMs);
    this.record(review, current, timer, effects);
    return current;
  }

  private record(
    before: Review,
    after: Review,
    actor: Actor,
    effects: Effects,
    requestId: string | null = null,
  ): void {
    if (after === before) return;
    const { workspace_id, trace_id } = after;
    this.queue.put(after);
    if (after.status !== before.status)
      effects.emit(outgoing(topics.decisions, traceKey(workspace_id, trace_id), outcomeOf(after)));
    const command = auditOf(before, after);
    if (!command) return;
    const request_id = requestId && auditedReplyId(requestId);
    effects.emit(
      outgoing(topics.reviewAudit, workspace_id, {
        request_id,
        workspace_id,
        actor,
        expires_ms: null,
        command,
      }),
    );
  }
}
