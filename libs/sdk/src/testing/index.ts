export * from './agent.js';
export { type ScriptedModel, type ScriptStep, scriptedModel } from './scripted-model.js';
export { createTestAndon } from './test-andon.js';
export type {
  TestAndon,
  TestEvaluator,
  TestOptions,
  TestPolicy,
  TestReview,
  TestTrace,
  TestVerdict,
} from './types.js';
