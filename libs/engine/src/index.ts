export { type Decision, type DecisionInput, decide } from './decisions/decide.js';
export { deferredOf, withDeferred } from './decisions/deferral.js';
export { type Depth, depthAfter, initialDepth } from './decisions/depth.js';
export { actionIdOf, fingerprintOf } from './decisions/ids.js';
export { compilePolicies, type PolicySet } from './decisions/policy-set.js';
export { reviewRequestOf } from './decisions/review-request.js';
export { anyEnforcing, anyInScope, neededScores, type Placement } from './decisions/scope.js';
export { errorTypeOf } from './subjects/error-type.js';
export { type NewSubject, newSubjectsOf } from './subjects/new-subjects.js';
export {
  inStartOrder,
  operationMetadataKey,
  parseArguments,
  type SpanFacts,
  type Subject,
  subjectOf,
  subjectsOf,
} from './subjects/subject.js';
export { checkTrigger } from './triggers/check.js';
export { type TriggerField, triggerFields } from './triggers/fields.js';
export type { TriggerProblem } from './triggers/problem.js';
export { type Threshold, thresholdOf } from './triggers/threshold.js';
