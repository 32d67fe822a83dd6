import { breachesIn, type Evidence } from './checker.js';
import type { Ledger } from './ledger.js';

const doubled = <Item>(items: Item[], wanted: (item: Item) => boolean): Item[] => [
  ...items,
  ...items.filter(wanted).slice(0, 1),
];
const lacking = <Item>(items: Item[], wanted: (item: Item) => boolean): Item[] =>
  items.toSpliced(items.findIndex(wanted), 1);

/** Each way to spoil the evidence, with the breach that must follow: any other would not show that its check works. */
function tamperings({
  decisions,
  audit,
  notifications,
  ledger,
  live,
  replayed,
}: Evidence): Record<string, [RegExp, Partial<Evidence>]> {
  const told = (change: Partial<Ledger>) => ({ ledger: { ...ledger, ...change } });
  const lowerCaps = Object.entries(ledger.retryCaps).map(([id, cap]) => [id, cap - 1]);
  const shorn = { ...live, actions: live.actions.slice(1) };
  const nouns = { policy_evaluation: 'evaluations', action: 'actions', review_outcome: 'outcomes' };
  return {
    ...Object.fromEntries(
      Object.entries(nouns).flatMap(([kind, noun]) => [
        [
          `a duplicated ${kind}`,
          [RegExp(`has 2 ${noun}`), { decisions: doubled(decisions, ({ event }) => event === kind) }],
        ],
        [
          `a missing ${kind}`,
          [RegExp(`has 0 ${noun}`), { decisions: lacking(decisions, ({ event }) => event === kind) }],
        ],
      ]),
    ),
    'an escalation in place of a retry': [
      /retry has 0 enforcements/,
      { decisions: decisions.map((one) => (one.type === 'retry' ? { ...one, type: 'escalate' } : one)) },
    ],
    'a retry past the cap': [/past its cap/, told({ retryCaps: Object.fromEntries(lowerCaps) })],
    'an overturned verdict': [
      /acknowledged as rejected and ended approved/,
      told({ verdicts: ledger.claims.map(({ reviewId }) => ({ reviewId, status: 'rejected' })) }),
    ],
    'a second claim': [/claimed 2 times/, told({ claims: doubled(ledger.claims, () => true) })],
    'a missing audit entry': [/chain breaks at entry 2$/, { audit: lacking(audit, ({ seq }) => seq === 2) }],
    'an altered audit entry': [
      /chain breaks at entry 2$/,
      { audit: audit.with(1, { ...audit[1], data: {} }) },
    ],
    'an unaudited change': [
      /not in the audit log/,
      told({ changes: [{ event: 'policy.updated', mark: '<never-made>' }] }),
    ],
    'a duplicated email': [
      /queued 2 times/,
      { notifications: doubled(notifications, ({ message }) => message !== null) },
    ],
    'a missing email': [
      /emails tell of/,
      { notifications: lacking(notifications, ({ message }) => message !== null) },
    ],
    'a row lost in the replay': [
      /actions differs after a replay/,
      { replayed: { ...replayed, actions: shorn.actions } },
    ],
    'a row that was never written': [/actions has \d+ rows/, { live: shorn, replayed: shorn }],
  };
}

/**
 * Spoils the evidence of a clean run in one way at a time. Gives, for each way, whether the checker noticed.
 * A run with no retry, claim or email has none to spoil, and so fails here too.
 */
export const noticedTampering = (evidence: Evidence): Record<string, boolean> =>
  Object.fromEntries(
    Object.entries(tamperings(evidence)).map(([way, [breach, change]]) => [
      way,
      breachesIn({ ...evidence, ...change }).some((found) => breach.test(found)),
    ]),
  );
