export { type Agent, type AgentOptions, createAgent } from './agent.js';
export { AgentError, type AgentErrorCode, type AgentErrorDetails } from './errors.js';
export { type Approval, approve, deny } from './interrupts/approval.js';
export type { PendingReview, Snapshot } from './interrupts/snapshot.js';
export { anthropicModel } from './models/anthropic.js';
export type { Message, Model, ModelAnswer, ModelRequest } from './models/model.js';
export { openaiChatModel } from './models/openai.js';
export { openaiResponsesModel } from './models/openai-responses.js';
export { vercelModel } from './models/vercel.js';
export { maxInputLength, requireApproval, requireContextKeys } from './spec/common-controls.js';
export {
  block,
  type Control,
  type ControlContext,
  type ControlResult,
  error,
  type InputContext,
  interrupt,
  type OperationContext,
  type OutputContext,
} from './spec/control.js';
export { importSpec, loadSpec, type Registries } from './spec/import.js';
export type { Match } from './spec/match.js';
export { defineOperation, type Execution, type Idempotency, type Operation } from './spec/operation.js';
export type { AgentSpec } from './spec/spec.js';
export type { TurnOptions } from './turn/request.js';
export type { CompletedTurn, HibernatedTurn, TurnResult } from './turn/result.js';
export type { TurnRequest } from './turn/state.js';
