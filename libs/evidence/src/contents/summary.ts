import type { AuditEntry } from '@andon/schemas/audit';
import { keyIdOf } from '../keys.js';
import { type Cell, facts, page, paragraph, section } from './html.js';
import {
  durationMs,
  engagements,
  type Interval,
  type Intervals,
  policyOf,
  policyVersions,
} from './intervals.js';
import { Extent, periodEnd, type Scope, type Sheet } from './sheet.js';
import { isReviewDecision, outcomeOf } from './tables.js';

const maxRows = 200;
const units = [
  ['days', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

function duration(ms: number | undefined): string {
  if (ms === undefined) return '';
  const unit = units.find(([, size]) => ms >= size);
  return unit ? `${(ms / unit[1]).toFixed(1)} ${unit[0]}` : `${Math.round(ms)} ms`;
}

const moment = (time: string) => time.slice(0, 19).replace('T', ' ');

/** The first rows of one of the bundle's tables. */
function excerpt(intervals: Intervals, file: string) {
  const shown: Interval[] = [];
  let count = 0;
  function note(found: Interval[]): void {
    count += found.length;
    shown.push(...found.slice(0, maxRows - shown.length));
  }
  return {
    recall: (entries: AuditEntry[]) => void intervals.add(entries),
    add: (entries: AuditEntry[]) => note(intervals.add(entries)),
    section(title: string, columns: Record<string, (interval: Interval) => Cell>): string {
      note(intervals.open());
      const rows = shown
        .sort((a, b) => a.start.seq - b.start.seq)
        .map((interval) => Object.values(columns).map((cell) => cell(interval)));
      const rest =
        count > maxRows ? paragraph(`These are ${maxRows} of ${count}. ${file} has them all.`) : '';
      return section(title, Object.keys(columns), rows) + rest;
    },
  };
}

const policyColumns: Record<string, (version: Interval) => Cell> = {
  Policy: ({ start }) => start.resource.name,
  Version: (version) => policyOf(version).version,
  Trigger: (version) => policyOf(version).trigger,
  Action: (version) => policyOf(version).action.type,
  Mode: (version) => `${policyOf(version).mode}, ${policyOf(version).rollout_pct}%`,
  From: ({ start }) => moment(start.time),
  Until: ({ end }) => (end ? moment(end.time) : 'Still in force'),
};

const engagementColumns: Record<string, (engagement: Interval) => Cell> = {
  Scope: ({ start }) => start.resource.name,
  Engaged: ({ start }) => moment(start.time),
  By: ({ start }) => start.actor.name,
  Reason: ({ start }) => start.data.reason as Cell,
  Released: ({ end }) => (end ? moment(end.time) : 'Still engaged'),
  Lasted: (engagement) => duration(durationMs(engagement)),
};

function overview(scope: Scope, { after, last }: Extent): string {
  const { head, from } = scope;
  return facts({
    Workspace: head.workspace_id,
    'Period (UTC)': `${from ? moment(from) : 'The start of the log'} to ${moment(periodEnd(scope))}`,
    Entries: last.seq === after.seq ? 'None' : `${after.seq + 1} to ${last.seq}`,
    'Follows hash': after.hash,
    'Ends in hash': last.hash,
    Exported: `${moment(head.time)}, when the log ended at entry ${head.seq}`,
    'Checkpoint key': keyIdOf(head.public_key),
  });
}

export function summarySheet(scope: Scope): Sheet {
  const extent = new Extent();
  const policies = excerpt(policyVersions(), 'policies.csv');
  const killSwitch = excerpt(engagements(), 'killswitch.csv');
  const events = new Map<string, number>();
  const outcomes = new Map<string, { count: number; totalMs: number; longestMs: number }>();

  function tally(entry: AuditEntry): void {
    events.set(entry.event, (events.get(entry.event) ?? 0) + 1);
    if (!isReviewDecision(entry)) return;
    const ms = Number(entry.data.time_to_decision_ms);
    const { count = 0, totalMs = 0, longestMs = 0 } = outcomes.get(outcomeOf(entry)) ?? {};
    outcomes.set(outcomeOf(entry), {
      count: count + 1,
      totalMs: totalMs + ms,
      longestMs: Math.max(longestMs, ms),
    });
  }

  return {
    recall(entries) {
      for (const part of [extent, policies, killSwitch]) part.recall(entries);
    },
    add(entries) {
      for (const part of [extent, policies, killSwitch]) part.add(entries);
      entries.forEach(tally);
      return '';
    },
    end: () =>
      page('Andon audit evidence', [
        overview(scope, extent),
        paragraph(
          'This page is evidence only as part of an archive that passes: andon audit verify FILE --public-key KEY',
        ),
        policies.section('Policies in force', policyColumns),
        killSwitch.section('Kill-switch', engagementColumns),
        section(
          'Review decisions',
          ['Outcome', 'Reviews', 'Mean time to decision', 'Longest'],
          [...outcomes].map(([outcome, { count, totalMs, longestMs }]) => [
            outcome,
            count,
            duration(totalMs / count),
            duration(longestMs),
          ]),
        ),
        section(
          'Entries by event',
          ['Event', 'Entries'],
          [...events].sort(([a], [b]) => (a < b ? -1 : 1)),
        ),
      ]),
  };
}
