import { z } from 'zod';
import { messageOf } from '../../errors.js';
import { AgentError, problemsOf } from '../errors.js';
import { asJson, type JsonObject } from '../json.js';
import type { Message } from '../models/model.js';
import { beginTurn } from './evolve.js';
import { jsonObject, messageSchema, type Turn } from './state.js';

export interface TurnOptions {
  /** Earlier messages of the conversation, such as the last turn's `messages`. */
  history?: readonly Message[];
  /** JSON for controls, operations and instructions. It goes into snapshots, and to no model or server. */
  context?: JsonObject;
  /** Recorded on the trace, and read by policies as `metadata.*`. */
  metadata?: JsonObject;
  traceId?: string;
  sessionId?: string;
  project?: string;
  environment?: string;
  signal?: AbortSignal;
}

const label = z.string().min(1).max(256).optional();
const requestSchema = z.strictObject({
  input: z.string(),
  history: z.array(messageSchema).default([]),
  context: jsonObject.default({}),
  metadata: jsonObject.default({}),
  traceId: label,
  sessionId: label,
  project: label,
  environment: label,
});

const invalid = (problem: string) => new AgentError('invalid_request', `The request is invalid: ${problem}.`);

export function newTurn(id: string, input: string, options: Omit<TurnOptions, 'signal'>): Turn {
  let json: unknown;
  try {
    json = asJson({ ...options, input });
  } catch (thrown) {
    throw invalid(`it cannot be kept as JSON (${messageOf(thrown).split('\n')[0]})`);
  }
  const { data, error } = requestSchema.safeParse(json);
  if (error) throw invalid(problemsOf(error));
  const { traceId = id, sessionId, project, environment, ...request } = data;
  return beginTurn({ id, trace: { id: traceId, session_id: sessionId, project, environment }, request });
}
