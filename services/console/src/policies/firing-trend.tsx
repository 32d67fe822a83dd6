import { Sparkline } from '../charts/sparkline.js';
import type { PolicyFirings } from '../overview/use-overview.js';
import { actionLooks } from '../ui/badges.js';

/** Firings in the action's colour, or in grey the dry runs of a policy that has only those. */
export function FiringTrend({ firings, action = '' }: { firings: PolicyFirings; action?: string }) {
  if (firings.firings === 0) return <Sparkline values={firings.dry_run_series} tone="neutral" />;
  return <Sparkline values={firings.series} tone={actionLooks[action]?.tone ?? 'neutral'} />;
}
