export { maxNesting, nestsDeeperThan, parseJson } from './json.js';
export { nativeTrace, readTrace } from './native.js';
