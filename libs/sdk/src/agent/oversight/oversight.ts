import type { Action } from '@andon/schemas/decisions';
import type { Boundary } from '@andon/schemas/vocabulary';
import type { JsonObject } from '../json.js';
import type { AssistantMessage, ModelAnswer } from '../models/model.js';
import type { ProposedOperation, Turn } from '../turn/state.js';

export interface StepStart {
  id?: string;
  type: 'tool' | 'control' | 'edit';
  name: string;
  input?: string;
  output?: string;
  metadata?: JsonObject;
}

/** One span of the turn's trace. */
export interface Step {
  /** The action that the server's policies enforce, if any. */
  judge(boundary: Boundary, operation?: ProposedOperation): Promise<Action | null>;
  end(result?: { output?: string; error?: string }): void;
}

export interface Answer {
  reply: AssistantMessage;
  usage: ModelAnswer['usage'];
}

/** The last attempt at a model call, after any retries and fallbacks. `action` is a block or an escalation. */
export type Attempt = { spanId: string; action: Action | null } & ({ answer: Answer } | { error: unknown });

export interface ModelCall {
  /** What the answer can be checked against. */
  context: string | undefined;
  /** A shadow policy's call, which outlives the turn, brings a signal of its own. */
  invoke(how?: { model?: string; signal?: AbortSignal }): Promise<Answer>;
}

export interface Ending {
  /** `completed`, `hibernated` or an error's code. */
  status: string;
  output?: string;
  error?: string;
  /** The ids of the reviews that were opened. */
  opened: string[];
}

/** The server's part in one stretch of a turn: its policies, and the trace. */
export interface Oversight {
  /** What the trace must carry over to the next stretch. */
  readonly carried: Partial<Pick<Turn, 'depth' | 'trace'>>;
  judgeInput(): Promise<Action | null>;
  step(start: StepStart): Step;
  callModel(call: ModelCall): Promise<Attempt>;
  finish(ending: Ending): void;
}

/** With no server there are no policies, and nothing is recorded. */
export const noOversight: Oversight = {
  carried: {},
  judgeInput: async () => null,
  step: () => ({ judge: async () => null, end() {} }),
  callModel: ({ invoke }) =>
    invoke()
      .then(
        (answer) => ({ answer }),
        (error: unknown) => ({ error }),
      )
      .then((result) => ({ ...result, spanId: crypto.randomUUID(), action: null })),
  finish() {},
};
