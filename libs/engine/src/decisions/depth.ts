import type { Action } from '@andon/schemas/decisions';

export interface Counters {
  /** Retries and fallbacks, across policies. */
  readonly cascade: number;
  /** By policy id. */
  readonly retries: Readonly<Record<string, number>>;
  /** Policies that have used their fallback or escalated at a cap, and fire no more. */
  readonly spent: readonly string[];
}

/** How far the control loop has gone on one trace. Plain JSON that is stored and signed, and never mutated. */
export interface Depth {
  readonly enforce: Counters;
  readonly shadow: Counters;
}

const untouched: Counters = { cascade: 0, retries: {}, spent: [] };
export const initialDepth: Depth = { enforce: untouched, shadow: untouched };

export const retriesOf = ({ retries }: Counters, policyId: string): number =>
  Object.hasOwn(retries, policyId) ? (retries[policyId] as number) : 0;

const callsModel = ({ type }: Action): boolean => type === 'retry' || type === 'fallback';

const spends = ({ type, metadata }: Action): boolean =>
  type === 'fallback' ||
  (type === 'escalate' &&
    (metadata.escalation_reason === 'retry_threshold_exceeded' ||
      metadata.escalation_reason === 'cascade_depth_exhausted'));

function countersAfter(counters: Counters, actions: readonly Action[]): Counters {
  let { retries, spent } = counters;
  for (const action of actions) {
    const id = action.policy_id;
    if (action.type === 'retry') retries = { ...retries, [id]: retriesOf(counters, id) + 1 };
    if (spends(action) && !spent.includes(id)) spent = [...spent, id];
  }
  // Shadow policies that fire together are one step, as they would be if they were enforcing and one had won.
  const cascade = counters.cascade + Number(actions.some(callsModel));
  return cascade === counters.cascade && spent === counters.spent ? counters : { cascade, retries, spent };
}

/** Counts the actions of one decision. Gives the same object where they change nothing. */
export function depthAfter(depth: Depth, actions: readonly Action[]): Depth {
  if (actions.length === 0) return depth;
  const after = (mode: keyof Depth) =>
    countersAfter(
      depth[mode],
      actions.filter((action) => action.mode === mode),
    );
  const [enforce, shadow] = [after('enforce'), after('shadow')];
  return enforce === depth.enforce && shadow === depth.shadow ? depth : { enforce, shadow };
}
