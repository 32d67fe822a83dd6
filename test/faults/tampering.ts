import { breachesIn, type Evidence } from './checker.js';

const doubled = <Item>(items: Item[], wanted: (item: Item) => boolean): Item[] => [
  ...items,
  ...items.filter(wanted).slice(0, 1),
];
const lacking = <Item>(items: Item[], wanted: (item: Item) => boolean): Item[] =>
  items.toSpliced(items.findIndex(wanted), 1);

/** Spoils the evidence of a clean run in one way at a time. Gives, for each way, whether the checker noticed. */
export function noticedTampering(evidence: Evidence): Record<string, boolean> {
  const { decisions, audit, ledger, replayed } = evidence;
  const spoiled: Record<string, Partial<Evidence>> = {
    'a missing audit entry': { audit: lacking(audit, ({ seq }) => seq === 2) },
    'a second claim': { ledger: { ...ledger, claims: doubled(ledger.claims, () => true) } },
    'an unaudited change': { ledger: { ...ledger, changes: [...ledger.changes, '<never-made>'] } },
    'a retry past the cap': {
      ledger: {
        ...ledger,
        retryCaps: Object.fromEntries(Object.entries(ledger.retryCaps).map(([id, cap]) => [id, cap - 1])),
      },
    },
    'a row lost in the replay': { replayed: { ...replayed, spans: replayed.spans.slice(1) } },
  };
  for (const kind of ['policy_evaluation', 'action', 'review_outcome']) {
    spoiled[`a duplicated ${kind}`] = { decisions: doubled(decisions, ({ event }) => event === kind) };
    spoiled[`a missing ${kind}`] = { decisions: lacking(decisions, ({ event }) => event === kind) };
  }
  return Object.fromEntries(
    Object.entries(spoiled).map(([way, change]) => [way, breachesIn({ ...evidence, ...change }).length > 0]),
  );
}
