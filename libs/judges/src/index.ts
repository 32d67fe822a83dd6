export { endpointOf } from './endpoint.js';
export { type Judges, openJudges } from './judges.js';
export { sealKey } from './keys.js';
