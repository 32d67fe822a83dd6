import { coreOf } from '../andon.js';
import type { Andon } from '../api.js';
import type { Core } from '../core.js';
import { snapshotOf } from '../json.js';
import { AgentError } from './errors.js';
import type { Approval } from './interrupts/approval.js';
import { localDesk } from './interrupts/local-desk.js';
import { resumeTurn, waitForReview } from './interrupts/resume.js';
import { serverDesk } from './interrupts/server-desk.js';
import type { Snapshot } from './interrupts/snapshot.js';
import type { Model } from './models/model.js';
import { compilePlan } from './spec/plan.js';
import type { AgentSpec } from './spec/spec.js';
import { advance } from './turn/advance.js';
import { newTurn, type TurnOptions } from './turn/request.js';
import type { TurnResult } from './turn/result.js';
import { inStretch, type Runtime } from './turn/stretch.js';

export interface AgentOptions {
  model: Model;
  /** Connects the agent: policies apply, turns are traced, and interrupts go to the review queue. */
  andon?: Andon;
  /** Seals snapshots with an HMAC in place of a checksum, so that only its holders can write one. */
  snapshotSecret?: string;
  /** The time in epoch milliseconds, for when approvals expire. Default: `Date.now`. */
  now?: () => number;
}

export interface Agent<Value = unknown> {
  /** Runs one turn until it completes or hibernates. Every failure is an `AgentError`. */
  run(input: string, options?: TurnOptions): Promise<TurnResult<Value>>;
  /** Goes on with a hibernated turn. Connected, the server's outcome counts and `approval` does not. */
  resume(
    snapshot: Snapshot | string,
    approval?: Approval | readonly Approval[],
    options?: { signal?: AbortSignal },
  ): Promise<TurnResult<Value>>;
  /** Connected only. Resolves once one of the snapshot's pending reviews has an outcome. */
  waitForReview(snapshot: Snapshot | string, options?: { signal?: AbortSignal }): Promise<void>;
}

const optionNames = ['model', 'andon', 'snapshotSecret', 'now'];

function checkOptions(options: AgentOptions): void {
  const invalid = (problem: string) =>
    new AgentError('invalid_spec', `The agent's options are invalid: ${problem}.`);
  if (typeof options?.model !== 'function') throw invalid('`model` must be a function');
  // A misspelt `andon`, or a secret from a variable that is not set, would silently weaken the agent.
  const unknown = Object.keys(options).find((name) => !optionNames.includes(name));
  if (unknown) throw invalid(`\`${unknown}\` is not one of ${optionNames.join(', ')}`);
  if (
    'snapshotSecret' in options &&
    (typeof options.snapshotSecret !== 'string' || options.snapshotSecret === '')
  )
    throw invalid('`snapshotSecret` is given but empty');
}

/** What the client and `andon.scope` say goes into the turn, so that the same policies apply wherever it is resumed. */
function inScope(core: Core, request: TurnOptions): TurnOptions {
  const { traceId, sessionId, metadata } = core.optionsFor({}, { ...request, context: undefined });
  return { ...request, traceId, sessionId, metadata: metadata && snapshotOf(metadata) };
}

/** Compiles the spec into a plan. Throws an `AgentError` where it does not pass preflight. */
export function createAgent<Value = undefined>(spec: AgentSpec<Value>, options: AgentOptions): Agent<Value> {
  const plan = compilePlan(spec as AgentSpec);
  checkOptions(options);
  const { model, andon, snapshotSecret, now = Date.now } = options;
  const core = andon && coreOf(andon);
  const runtime: Runtime = {
    plan,
    model,
    core,
    desk: core ? serverDesk(core, now) : localDesk(now),
    keeper: {
      name: plan.name,
      fingerprint: plan.fingerprint,
      connected: Boolean(core),
      secret: snapshotSecret,
    },
  };

  const agent: Agent = {
    async run(input, { signal, ...request } = {}) {
      const turn = newTurn(crypto.randomUUID(), input, core ? inScope(core, request) : request);
      return inStretch(runtime, { turn, spentMs: 0, signal }, (run) => advance(run, turn));
    },
    resume: (snapshot, approval, { signal } = {}) => resumeTurn(runtime, snapshot, approval, signal),
    waitForReview: (snapshot, { signal } = {}) => waitForReview(runtime, snapshot, signal),
  };
  return agent as Agent<Value>;
}
