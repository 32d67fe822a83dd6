import type { Action } from '@andon/schemas/decisions';
import type { Boundary } from '@andon/schemas/vocabulary';
import { AgentError } from '../errors.js';
import { digestOf } from '../interrupts/desk.js';
import {
  type AnyContext,
  type Control,
  type ControlContext,
  consult,
  type Interrupt,
} from '../spec/control.js';
import { evolve } from './evolve.js';
import type { Run } from './run.js';
import type { Hold, Proposal, ProposedOperation, Turn } from './state.js';

type Subject =
  | { boundary: 'input' }
  | { boundary: 'operation'; operation: ProposedOperation }
  | { boundary: 'output'; text: string; value: unknown };

export type Raised = Interrupt & { control: string };

function contextOf(run: Run, turn: Turn, subject: Subject, approved: boolean): AnyContext {
  const request = structuredClone(turn.request);
  const { input, context, metadata } = request;
  const common: ControlContext = { request, input, context, metadata, approved, signal: run.deadline.signal };
  return { ...common, ...(subject.boundary === 'operation' ? structuredClone(subject) : subject) };
}

/**
 * Throws at the first block or error. An interrupt does not stop the later controls, so that no reviewer is asked
 * about what would be blocked anyway.
 */
export async function runControls(
  run: Run,
  turn: Turn,
  controls: readonly Control[],
  subject: Subject,
  approved = false,
): Promise<Raised[]> {
  const { boundary } = subject;
  const operation = boundary === 'operation' ? subject.operation.name : undefined;
  const raised: Raised[] = [];
  for (const control of controls) {
    const { name } = control;
    const step = run.oversight.step({ type: 'control', name, metadata: { boundary, operation, approved } });
    const finding = await run.deadline.within(() =>
      consult(control, contextOf(run, turn, subject, approved)),
    );
    if (finding.type === 'continue') {
      step.end({ output: 'continue' });
      continue;
    }
    const { type, reason } = finding;
    step.end({ output: `${type}: ${reason}`, error: type === 'error' ? reason : undefined });
    const details = { boundary, control: name, operation, reason };
    if (finding.type === 'interrupt') raised.push({ ...finding, control: name });
    else if (type === 'block')
      throw new AgentError('blocked', `The control "${name}" blocked the ${boundary}: ${reason}`, details);
    else
      throw new AgentError('control_error', `The control "${name}" failed: ${reason}`, details, {
        cause: finding.cause,
      });
  }
  return raised;
}

export function throwIfBlocked(action: Action | null, boundary: Boundary, operation?: string): void {
  if (action?.type !== 'block') return;
  const { policy_name: policy, metadata } = action;
  throw new AgentError('blocked', `The policy "${policy}" blocked the ${boundary}.`, {
    boundary,
    policy,
    operation,
    text: String(metadata.text),
  });
}

/** One thing at a boundary, with all that objected to it. However many did, it gets one review. */
export interface Objections {
  proposal: Proposal;
  spanId: string;
  raised: Raised[];
  action: Action | null;
}

export const needsReview = ({ raised, action }: Objections): boolean => raised.length > 0 || action !== null;

function holdOf(run: Run, turn: Turn, { proposal, spanId, raised, action }: Objections): Hold {
  const byPolicy = action
    ? [{ control: action.policy_name, reason: `Escalated by the policy "${action.policy_name}".` }]
    : [];
  const all = [...byPolicy, ...raised];
  return {
    ...proposal,
    interrupt_id: action?.id ?? run.desk.interruptId(turn.trace.id, spanId),
    span_id: spanId,
    raised_by: all.map(({ control }) => control),
    reason: all.map(({ reason }) => reason).join('\n'),
  };
}

/** Opens a review for each, and gives the turn as its snapshot will hold it. */
export async function holdTurn(run: Run, before: Turn, held: Objections[]): Promise<Turn> {
  const openings = held.map((objections) => ({ ...objections, hold: holdOf(run, before, objections) }));
  const turn = evolve(
    { ...before, ...run.oversight.carried },
    { type: 'Held', holds: openings.map(({ hold }) => hold) },
  );
  for (const { hold, action, raised } of openings) {
    const timeouts = raised.flatMap(({ timeoutMs }) => timeoutMs ?? []);
    const opening = {
      turn,
      hold,
      action,
      digest: digestOf(run.plan.fingerprint, turn, hold),
      queue: raised.find(({ queue }) => queue)?.queue,
      timeoutMs: timeouts.length > 0 ? Math.min(...timeouts) : undefined,
    };
    run.expiresAt[hold.interrupt_id] = await run.deadline.within(() =>
      run.desk.open(opening, run.deadline.signal),
    );
  }
  return turn;
}
