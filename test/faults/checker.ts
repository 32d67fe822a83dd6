// Judges a run from the records alone. It shares no code with the services, and hashes the chain itself.
import { createHash } from 'node:crypto';
import type { AuditRecord } from '@andon/schemas/audit';
import type { DecisionRecord } from '@andon/schemas/decisions';
import type { Notification } from '@andon/schemas/notifications';
import canonicalize from 'canonicalize';
import type { Ledger } from './ledger.js';

export interface Evidence {
  ledger: Ledger;
  decisions: DecisionRecord[];
  audit: AuditRecord[];
  notifications: Notification[];
  /** By table, its rows as text, before and after a replay. */
  live: Record<string, string[]>;
  replayed: Record<string, string[]>;
}

function countBy<Item>(items: Item[], keyOf: (item: Item) => unknown): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(String(keyOf(item)), (counts.get(String(keyOf(item))) ?? 0) + 1);
  return counts;
}

/** Each expected key must occur once, and no other at all. */
function* exactlyOnce(what: string, expected: unknown[], found: Map<string, number>) {
  const wanted = new Set(expected.map(String));
  for (const key of wanted)
    if (found.get(key) !== 1) yield `${key} has ${found.get(key) ?? 0} ${what}, not 1`;
  for (const key of found.keys()) if (!wanted.has(key)) yield `${key} has ${what} that nothing called for`;
}

const ofKind = ({ decisions }: Evidence, kind: string) => decisions.filter(({ event }) => event === kind);
const subjectOf = ({ trace_id, span_id, policy_id }: DecisionRecord) => [trace_id, span_id, policy_id];

function* evaluationBreaches(evidence: Evidence) {
  const evaluations = ofKind(evidence, 'policy_evaluation');
  const due = evidence.ledger.spans.flatMap(({ traceId, spanId, policyIds }) =>
    policyIds.map((id) => [traceId, spanId, id]),
  );
  yield* exactlyOnce('evaluations', due, countBy(evaluations, subjectOf));
  const fired = evaluations.filter(({ outcome }) => outcome === 'fired').map(subjectOf);
  yield* exactlyOnce('actions', fired, countBy(ofKind(evidence, 'action'), subjectOf));
}

/** An evaluation and its action can agree and both be wrong, as they are once a crash has spoiled a retry count. */
function* enforcementBreaches(evidence: Evidence) {
  const enforced = ofKind(evidence, 'action').filter(({ mode }) => mode === 'enforce');
  yield* exactlyOnce(
    'enforcements',
    evidence.ledger.spans.flatMap(({ traceId, spanId, due }) =>
      due ? [[traceId, spanId, due.policyId, due.type]] : [],
    ),
    countBy(enforced, (action) => [...subjectOf(action), action.type]),
  );
}

function* retryBreaches(evidence: Evidence) {
  for (const [policyId, cap] of Object.entries(evidence.ledger.retryCaps)) {
    const retries = ofKind(evidence, 'action').filter(
      ({ type, policy_id }) => type === 'retry' && policy_id === policyId,
    );
    for (const [traceId, count] of countBy(retries, ({ trace_id }) => trace_id))
      if (count > cap) yield `${traceId} was retried ${count} times, past its cap of ${cap}`;
  }
}

function* reviewBreaches(evidence: Evidence) {
  const { ledger, audit } = evidence;
  const opened = ofKind(evidence, 'action').flatMap(({ type, id }) => (type === 'escalate' ? [id] : []));
  const outcomes = ofKind(evidence, 'review_outcome');
  const audited = (prefix: string) => audit.filter(({ event }) => event.startsWith(prefix));
  yield* exactlyOnce(
    'outcomes',
    opened,
    countBy(outcomes, ({ action_id }) => action_id),
  );
  yield* exactlyOnce(
    'audited outcomes',
    outcomes.map(({ action_id, status }) => [action_id, `review.${status}`]),
    countBy(audited('review.'), ({ resource, event }) => [resource.id, event]),
  );

  const statuses = new Map(outcomes.map(({ action_id, status }) => [action_id, status]));
  for (const { reviewId, status } of ledger.verdicts)
    if (statuses.get(reviewId) !== status)
      yield `${reviewId} was acknowledged as ${status} and ended ${statuses.get(reviewId)}`;
  for (const [reviewId, count] of countBy(ledger.claims, ({ reviewId }) => reviewId)) {
    if (count > 1) yield `${reviewId} was claimed ${count} times`;
    if (statuses.get(reviewId) !== 'approved') yield `${reviewId} was claimed without approval`;
  }
  const claimed = ledger.claims.map(({ reviewId }) => reviewId);
  yield* exactlyOnce(
    'audited claims',
    claimed,
    countBy(audited('operation.claimed'), ({ resource }) => resource.id),
  );
}

function* auditBreaches({ ledger, audit }: Evidence) {
  let previous = '0'.repeat(64);
  for (const [index, { workspace_id, prev_hash, hash, ...content }] of audit.entries()) {
    const computed = createHash('sha256')
      .update(previous + canonicalize(content))
      .digest('hex');
    if (content.seq !== index + 1 || prev_hash !== previous || hash !== computed) {
      yield `the audit chain breaks at entry ${index + 1}`;
      break;
    }
    previous = hash;
  }
  const recorded = new Set(
    audit.flatMap(({ event, data }) =>
      (JSON.stringify([data.after, data.reason]).match(/<[\w-]+>/g) ?? []).map((mark) => `${event} ${mark}`),
    ),
  );
  for (const { event, mark } of ledger.changes)
    if (!recorded.has(`${event} ${mark}`)) yield `${event} ${mark} is not in the audit log`;
}

/** The workspace has one owner, who is told of each pull of the kill-switch. SMTP may repeat an email, so it is counted as queued. */
function* emailBreaches({ audit, notifications }: Evidence) {
  const queued = countBy(
    notifications.filter(({ message }) => message),
    ({ message_id }) => message_id,
  );
  for (const [id, count] of queued) if (count > 1) yield `the email ${id} was queued ${count} times`;
  const pulls = audit.filter(({ event }) => event === 'killswitch.engaged').length;
  if (queued.size !== pulls) yield `${queued.size} emails tell of ${pulls} pulls of the kill-switch`;
}

function* tableBreaches(evidence: Evidence) {
  const { ledger, audit, live, replayed } = evidence;
  for (const table of new Set([...Object.keys(live), ...Object.keys(replayed)])) {
    const [before, after] = [live[table]?.toSorted() ?? [], replayed[table]?.toSorted() ?? []];
    const at = (before.length > after.length ? before : after).findIndex(
      (_, index) => before[index] !== after[index],
    );
    if (at >= 0) yield `${table} differs after a replay: ${before[at]} became ${after[at]}`;
  }
  // A row that the projector always drops would be missing from both.
  const counts = {
    spans: ledger.spans.length,
    actions: ofKind(evidence, 'action').length,
    reviews: ofKind(evidence, 'review_outcome').length,
    audit_entries: audit.length,
    dead_letters: 0,
  };
  for (const [table, count] of Object.entries(counts))
    if (live[table]?.length !== count) yield `${table} has ${live[table]?.length} rows, not ${count}`;
}

/** Every broken promise, in words. None means that the run passed. */
export const breachesIn = (evidence: Evidence): string[] =>
  [
    evaluationBreaches,
    enforcementBreaches,
    retryBreaches,
    reviewBreaches,
    auditBreaches,
    emailBreaches,
    tableBreaches,
  ].flatMap((check) => [...check(evidence)]);
