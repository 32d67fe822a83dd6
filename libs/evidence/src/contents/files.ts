import { auditCsv, canonicalJson } from '@andon/audit-chain';
import type { AuditEntry } from '@andon/schemas/audit';
import { Extent, type Scope, type Sheet } from './sheet.js';
import { summarySheet } from './summary.js';
import { killSwitchSheet, policySheet, reviewSheet } from './tables.js';

export const entriesFile = 'audit.jsonl';
export const csvFile = 'audit.csv';
export const checkpointsFile = 'checkpoints.jsonl';

const lineOf = ({ seq, time, event, actor, resource, data, prev_hash, hash }: AuditEntry): string =>
  `${JSON.stringify({ seq, time, event, actor, resource, data, prev_hash, hash })}\n`;

/** The checkpoints that fall on the period's entries, and the one made for this export. */
function checkpointSheet({ checkpoints, head }: Scope): Sheet {
  const extent = new Extent();
  return {
    recall: (entries) => extent.recall(entries),
    add: (entries) => extent.add(entries),
    end: () =>
      checkpoints
        .filter((one) => one === head || (one.seq > extent.after.seq && one.seq <= extent.last.seq))
        .map((one) => `${canonicalJson(one)}\n`)
        .join(''),
  };
}

/** Every file that the manifest covers, in the archive's order. */
export const files: { name: string; sheet(scope: Scope): Sheet }[] = [
  { name: entriesFile, sheet: () => ({ add: (entries) => entries.map(lineOf).join('') }) },
  { name: csvFile, sheet: () => ({ header: auditCsv.header, add: auditCsv.rows }) },
  { name: 'reviews.csv', sheet: reviewSheet },
  { name: 'policies.csv', sheet: policySheet },
  { name: 'killswitch.csv', sheet: killSwitchSheet },
  { name: checkpointsFile, sheet: checkpointSheet },
  { name: 'summary.html', sheet: summarySheet },
];
