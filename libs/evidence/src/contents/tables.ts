import { canonicalJson, csvTable } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import {
  durationMs,
  engagements,
  type Interval,
  type Intervals,
  policyOf,
  policyVersions,
} from './intervals.js';
import type { Sheet } from './sheet.js';

const field = (entry: AuditEntry | undefined, name: string) =>
  entry?.data[name] as string | number | undefined;

const policies = csvTable<Interval>({
  policy_id: ({ start }) => start.resource.id,
  name: ({ start }) => start.resource.name,
  version: (version) => policyOf(version).version,
  in_force_from: ({ start }) => start.time,
  in_force_until: ({ end }) => end?.time,
  mode: (version) => policyOf(version).mode,
  rollout_pct: (version) => policyOf(version).rollout_pct,
  boundary: (version) => policyOf(version).boundary,
  trigger: (version) => policyOf(version).trigger,
  action: (version) => policyOf(version).action.type,
  written_by: ({ start }) => start.actor.name,
  seq: ({ start }) => start.seq,
  definition: (version) => canonicalJson(policyOf(version)),
});

const killSwitch = csvTable<Interval>({
  scope: ({ start }) => start.resource.name,
  engaged_at: ({ start }) => start.time,
  engaged_by: ({ start }) => start.actor.name,
  reason: ({ start }) => field(start, 'reason'),
  released_at: ({ end }) => end?.time,
  released_by: ({ end }) => end?.actor.name,
  release_reason: ({ end }) => field(end, 'reason'),
  duration_ms: durationMs,
  engaged_seq: ({ start }) => start.seq,
  released_seq: ({ end }) => end?.seq,
});

export const isReviewDecision = ({ event }: AuditEntry): boolean => event.startsWith('review.');
export const outcomeOf = ({ event }: AuditEntry): string => event.slice('review.'.length);

const reviews = csvTable<AuditEntry>({
  review_id: ({ resource }) => resource.id,
  outcome: outcomeOf,
  decided_by: ({ actor }) => actor.name,
  opened_at: (entry) => field(entry, 'opened_at'),
  decided_at: (entry) => field(entry, 'decided_at'),
  time_to_decision_ms: (entry) => field(entry, 'time_to_decision_ms'),
  reason: (entry) => field(entry, 'reason'),
  policy_id: (entry) => field(entry, 'policy_id'),
  policy_name: ({ resource }) => resource.name,
  policy_version: (entry) => field(entry, 'policy_version'),
  mode: (entry) => field(entry, 'mode'),
  queue: (entry) => field(entry, 'queue'),
  trace_id: (entry) => field(entry, 'trace_id'),
  seq: ({ seq }) => seq,
});

/** A row is written when its interval ends, so that only the open ones are held in memory. */
const intervalSheet = (intervals: Intervals, { header, rows }: typeof policies): Sheet => ({
  header,
  recall: (entries) => void intervals.add(entries),
  add: (entries) => rows(intervals.add(entries)),
  end: () => rows(intervals.open()),
});

export const policySheet = (): Sheet => intervalSheet(policyVersions(), policies);
export const killSwitchSheet = (): Sheet => intervalSheet(engagements(), killSwitch);
export const reviewSheet = (): Sheet => ({
  header: reviews.header,
  add: (entries) => reviews.rows(entries.filter(isReviewDecision)),
});
