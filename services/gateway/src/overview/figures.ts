import { bandsPerUnit } from '@andon/database';
import { effects } from '@andon/schemas/effects';
import { actionTypes } from '@andon/schemas/vocabulary';
import type { BandCount, FiringCount, TrafficCount } from './counts.js';
import type { Figures, PolicyFirings, ScoreDistribution } from './shapes.js';

const maxScores = 50;

export const zeros = <Name extends string>(names: readonly Name[]) =>
  Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;

export function groupBy<Row, Key>(rows: Row[], keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row)) ?? [];
    group.push(row);
    groups.set(keyOf(row), group);
  }
  return groups;
}

export function figuresOf(traffic: TrafficCount[] = [], firings: FiringCount[] = []): Figures {
  const figures = {
    ...zeros(['traces', 'spans', 'errors', 'firings', 'retry_cap_hits', 'cascade_cap_hits']),
    by_action: zeros(actionTypes),
    by_effect: zeros(effects),
  };
  for (const { measure, count } of traffic) figures[measure] += count;
  for (const { type, effect, escalation_reason, count } of firings) {
    figures.by_effect[effect] += count;
    if (effect === 'dry_run') continue;
    figures.firings += count;
    if (actionTypes.includes(type)) figures.by_action[type] += count;
    if (escalation_reason === 'retry_threshold_exceeded') figures.retry_cap_hits += count;
    if (escalation_reason === 'cascade_depth_exhausted') figures.cascade_cap_hits += count;
  }
  return figures;
}

function seriesOf(firings: FiringCount[], length: number, dry: boolean): number[] {
  const series = new Array<number>(length).fill(0);
  for (const { bucket, effect, count } of firings)
    if ((effect === 'dry_run') === dry) series[bucket] = (series[bucket] ?? 0) + count;
  return series;
}

export const policyFiringsOf = (
  all: FiringCount[],
  length: number,
  nameOf: (policyId: string) => string | undefined,
): PolicyFirings[] =>
  [...groupBy(all, ({ policy_id }) => policy_id)]
    .map(([policy_id, own]) => {
      const { firings, by_effect, retry_cap_hits } = figuresOf([], own);
      return {
        policy_id,
        name: nameOf(policy_id) ?? null,
        firings,
        dry_runs: by_effect.dry_run,
        retry_cap_hits,
        series: seriesOf(own, length, false),
        dry_run_series: seriesOf(own, length, true),
      };
    })
    .sort((a, b) => b.firings - a.firings || b.dry_runs - a.dry_runs || (a.policy_id < b.policy_id ? -1 : 1));

/** The most used scores, by name. A name so long that its bands are stored as digests is left out. */
export function distributionsOf(bands: BandCount[]): ScoreDistribution[] {
  const lastBin = bandsPerUnit - 1;
  const parsed = bands.flatMap(({ band, count }) => {
    const [, name, number] = /^(.*):(\d+)$/s.exec(band) ?? [];
    return name === undefined ? [] : [{ name, bin: Math.min(Number(number), lastBin), count }];
  });
  const total = (counts: { count: number }[]) => counts.reduce((sum, { count }) => sum + count, 0);
  const byName = (a: ScoreDistribution, b: ScoreDistribution) => (a.name < b.name ? -1 : 1);
  return [...groupBy(parsed, ({ name }) => name)]
    .map(([name, own]) => ({
      name,
      count: total(own),
      bins: Array.from({ length: bandsPerUnit }, (_, at) => ({
        min: at === 0 ? null : at / bandsPerUnit,
        below: at === lastBin ? null : (at + 1) / bandsPerUnit,
        count: total(own.filter(({ bin }) => bin === at)),
      })),
    }))
    .sort((a, b) => b.count - a.count || byName(a, b))
    .slice(0, maxScores)
    .sort(byName);
}
