import { createHmac, createSecretKey, timingSafeEqual } from 'node:crypto';
import { type Depth, fingerprintOf, initialDepth } from '@andon/engine';
import type { Boundary } from '@andon/schemas/vocabulary';

/** What a caller carries from one check of a trace to the next, so that any gateway can answer it. */
export interface CheckState {
  trace_id: string;
  /** How many checks came before. */
  step: number;
  /** What the last verdict asked for, and so the type of the next model span. `of` is the caller's id for the call. */
  repeat?: { type: 'retry' | 'fallback'; of: string; model?: string };
  /** Fingerprints of the span ids that the caller gave lately, each with its boundary. */
  used?: number[];
  depth: Depth;
}

const maxUsed = 32;

/** Whether this id already names other content, so that the check needs an id of its own to be published. */
export const isTaken = ({ repeat, used }: CheckState, spanId: string, boundary: Boundary): boolean =>
  spanId === repeat?.of || (used?.includes(fingerprintOf(spanId, boundary)) ?? false);

export function usedAfter(used: number[] = [], spanId: string, boundary: Boundary): number[] {
  const mark = fingerprintOf(spanId, boundary);
  return [...used.filter((other) => other !== mark), mark].slice(-maxUsed);
}

export const firstState = (traceId: string): CheckState => ({
  trace_id: traceId,
  step: 0,
  depth: initialDepth,
});

const format = 'v1';

export function createStateSigner(keyBytes: Buffer) {
  const key = createSecretKey(keyBytes);
  const signed = (workspaceId: string, payload: string) =>
    `${format}.${payload}.${createHmac('sha256', key).update(`${workspaceId}:${payload}`).digest('base64url')}`;
  return {
    write: (workspaceId: string, state: CheckState): string =>
      signed(workspaceId, Buffer.from(JSON.stringify(state)).toString('base64url')),

    /** Gives nothing for a state that was altered, or made for another workspace or deployment. */
    read(workspaceId: string, token: string): CheckState | undefined {
      const payload = token.split('.')[1] ?? '';
      const [given, expected] = [Buffer.from(token), Buffer.from(signed(workspaceId, payload))];
      if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
      return JSON.parse(Buffer.from(payload, 'base64url').toString());
    },
  };
}
