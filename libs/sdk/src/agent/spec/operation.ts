import type { z } from 'zod';
import type { JsonObject } from '../json.js';

export const idempotencies = ['pure', 'idempotent', 'unsafe_once'] as const;
export type Idempotency = (typeof idempotencies)[number];

/** What controls and policies can match on. */
export interface OperationTraits {
  name: string;
  kind: string;
  source: string;
  idempotency: Idempotency;
  metadata: JsonObject;
}

export interface Execution {
  /** The same for one call with the same arguments, in every process. Pass it to whatever you call. */
  idempotencyKey: string;
  /** Aborts when the turn times out or its caller gives up. */
  signal: AbortSignal;
  context: JsonObject;
  traceId: string;
}

export interface Operation<Arguments = unknown> extends Partial<OperationTraits> {
  name: string;
  idempotency: Idempotency;
  description?: string;
  /** Without it, any object is accepted. */
  parameters?: z.ZodType<Arguments>;
  /** The model is told what this returns, or the message of what it throws. */
  run(args: Arguments, execution: Execution): unknown;
}

/** Gives `run` the type of its `parameters`. */
export const defineOperation = <Arguments = JsonObject>(
  operation: Operation<Arguments>,
): Operation<Arguments> => operation;

export const traitsOf = (operation: Operation): OperationTraits => ({
  name: operation.name,
  kind: operation.kind ?? 'tool',
  source: operation.source ?? 'local',
  idempotency: operation.idempotency,
  metadata: operation.metadata ?? {},
});
