import type { DecisionEvent } from '@andon/schemas/decisions';
import { printable } from '../terminal.js';

const pairs = (values: Record<string, unknown>): string[] =>
  Object.entries(values).flatMap(([key, value]) => (value === null ? [] : `${key}=${JSON.stringify(value)}`));

export function formatEvent(event: DecisionEvent): string {
  const what =
    event.event === 'policy_evaluation'
      ? [event.outcome, `(${event.effective_mode})`, ...pairs({ ...event.values, error: event.error })]
      : [event.type, event.status, `(${event.mode})`, event.action_id, ...pairs(event.metadata)];
  const time = new Date(event.time_ms).toISOString().slice(11, 23);
  const policy = JSON.stringify(event.policy_name);
  return printable(
    [time, event.event.padEnd(17), event.trace_id, policy, `by ${event.decided_by}:`, ...what].join(' '),
  );
}
