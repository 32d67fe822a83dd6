import type { Command } from 'commander';
import { apiOf } from '../api.js';
import { printable, printJson, printTable } from '../terminal.js';
import { wantedPolicies } from './workspace.js';

interface Options {
  since?: number;
  from?: string;
  to?: string;
  name?: string;
  enforce?: boolean;
  json?: boolean;
}

type Counts = Record<'evaluated' | 'matched' | 'would_fire' | 'superseded' | 'unscored' | 'flipped', number>;

interface Result extends Counts {
  replaces: { version: number } | null;
  samples: { trace_id: string; preview: string | null }[];
  flips: { from: string; to: string; traces: number; samples: { trace_id: string }[] }[];
  rulings: { approved: number; rejected: number; false_alarm_rate: number | null };
  reviews: { count: number; per_hour: number };
}

const shownSamples = 3;

function print(name: string, result: Result): void {
  const { replaces, rulings, reviews, superseded } = result;
  const { approved, rejected, false_alarm_rate: rate } = rulings;
  const row = (label: string, count: number | string, note = '') => [`  ${label}`, String(count), note];
  console.log(
    printable(`"${name}", ${replaces ? `in place of live version ${replaces.version}` : 'as a new policy'}`),
  );
  printTable([
    row('Traces in scope', result.evaluated),
    row('Matched', result.matched),
    row('Would fire', result.would_fire, superseded > 0 ? `${superseded} lost to another policy` : ''),
    row('Unscored', result.unscored),
    row('Verdicts flipped', result.flipped),
    ...result.flips.map(({ from, to, traces, samples }) =>
      row(`  ${from} → ${to}`, traces, `such as ${samples[0]?.trace_id}`),
    ),
    rate === null
      ? row('False alarms', '?', 'reviewers ruled on no matched trace')
      : row(
          'False alarms',
          `${Math.round(rate * 100)}%`,
          `reviewers approved ${approved} of ${approved + rejected}`,
        ),
    row(
      'Reviews',
      reviews.count,
      reviews.count > 0 ? `${Number(reviews.per_hour.toPrecision(3))} an hour` : '',
    ),
  ]);
  for (const { trace_id, preview } of result.samples.slice(0, shownSamples))
    console.log(printable(`  Match ${trace_id}: ${preview?.slice(0, 80) ?? ''}`));
}

export async function backtest(paths: string[], options: Options, command: Command): Promise<void> {
  const { since, to, name, enforce, json } = options;
  const api = apiOf(command);
  const from = since === undefined ? options.from : new Date(Math.max(0, Date.now() - since)).toISOString();
  const policies = (await wantedPolicies(paths, api)).filter(
    (policy) => policy.name === (name ?? policy.name),
  );
  if (policies.length === 0) throw new Error(`The files have no policy${name ? ` named "${name}"` : ''}.`);
  for (const [index, spec] of policies.entries()) {
    const policy = enforce ? { ...spec, mode: 'enforce' } : spec;
    const result = await api.json<Result>('POST', '/v1/policies/backtest', { policy, from, to });
    if (index > 0 && !json) console.log();
    if (json) printJson({ name: spec.name, ...result });
    else print(spec.name, result);
  }
}
