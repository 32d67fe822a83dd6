export { runTests, type TestResult } from './examples.js';
export { planPolicies } from './plan.js';
export { assertValid, PolicyFileError, readPolicyFiles } from './read.js';
export { differences, writePolicyFile } from './write.js';
