export { createAndon } from './andon.js';
export type { Andon, AndonOptions, Status } from './api.js';
export type {
  CallOptions,
  Collected,
  FiredAction,
  Guarded,
  GuardRequest,
  Invocation,
  ModelFunction,
  ModelReply,
  Report,
  ToolCall,
} from './calls.js';
export { AndonError } from './errors.js';
export type { AiMiddleware, AiMiddlewareOptions } from './providers/vercel-types.js';
