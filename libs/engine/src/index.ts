export { type Decision, decide } from './decisions/decide.js';
export { decideDeferred, deferredOf, withDeferred } from './decisions/deferral.js';
export { type Depth, depthAfter, initialDepth } from './decisions/depth.js';
export { actionIdOf, fingerprintOf } from './decisions/ids.js';
export { compilePolicies, narrowed, type PolicySet } from './decisions/policy-set.js';
export { reviewRequestOf } from './decisions/review-request.js';
export { anyEnforcing, anyInScope, neededScores } from './decisions/scope.js';
export { errorTypeOf } from './subjects/error-type.js';
export { type NewSubject, newSubjectsOf } from './subjects/new-subjects.js';
export {
  isCheckedInputOnly,
  operationMetadataKey,
  parseArguments,
  type Subject,
  subjectOf,
  subjectsOf,
} from './subjects/subject.js';
export { checkTrigger } from './triggers/check.js';
export { triggerFields } from './triggers/fields.js';
export { type Threshold, thresholdOf } from './triggers/threshold.js';
