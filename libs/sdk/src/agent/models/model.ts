import type { JsonObject } from '../json.js';

export interface OperationCall {
  id: string;
  name: string;
  arguments: unknown;
  /** Opaque JSON that the provider wants back with this call. */
  provider_data?: unknown;
}

/** `error` is set where the operation threw or could not be called. */
export interface Outcome {
  result?: unknown;
  error?: string;
}

export interface AssistantMessage {
  role: 'assistant';
  content: string;
  calls?: OperationCall[];
  /** Opaque JSON that the provider wants back with this message, such as signed reasoning. */
  provider_data?: unknown;
}

export type OperationMessage = { role: 'operation'; call_id: string; name: string } & Outcome;

export type Message = { role: 'user'; content: string } | AssistantMessage | OperationMessage;

export interface OperationOffer {
  name: string;
  description: string;
  /** JSON Schema. */
  parameters: JsonObject;
}

export interface ModelRequest {
  instructions: string;
  messages: Message[];
  operations: OperationOffer[];
  /** The model to call: the function's own `modelName`, or the one that a fallback policy names. */
  model: string | undefined;
  signal: AbortSignal;
}

export interface ModelAnswer {
  text?: string | null;
  calls?: (Omit<OperationCall, 'id' | 'arguments'> & Partial<OperationCall>)[];
  usage?: { promptTokens?: number; completionTokens?: number };
  provider_data?: unknown;
}

export interface Model {
  (request: ModelRequest): string | ModelAnswer | Promise<string | ModelAnswer>;
  /** For traces, and for policies that are scoped to a model. */
  modelName?: string;
}

/** An outcome for providers whose tool results are text. */
export function outcomeText({ result, error }: Outcome): string {
  if (error !== undefined) return JSON.stringify({ error });
  return typeof result === 'string' ? result : JSON.stringify(result ?? null);
}
