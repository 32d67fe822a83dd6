export { optionalObject, optionalText } from './fields.js';
export { isObject, nestsDeeperThan, parseJson } from './json.js';
export { maxItems, maxNesting, TooManyValues } from './limits.js';
export { nativeTrace, readTrace } from './native.js';
export { encodePartialSuccess, encodeStatus } from './otlp/protobuf.js';
export { type OtlpExport, type Rejection, readOtlpLogs, readOtlpTraces } from './otlp/requests.js';
export { OtlpError } from './otlp/values.js';
export { readContent } from './text/read-text.js';
