export { countSteps } from './counts.js';
export { type Connection, type Database, ensureDatabase, openDatabase, type Queryable } from './database.js';
export { migrate, migrateCurrentSchema } from './migrate.js';
export { hasReached, type Offsets, readOffsets } from './offsets.js';
export { packEvaluation, unpackEvaluations } from './packed-evaluations.js';
export { allOf, Parameters } from './parameters.js';
export { bandsPerUnit, type FacetName, facet, scoreBand, scoreBandsBetween, wordsOf } from './search.js';
export { isTimeMs, storableKey, storableText } from './storable.js';
export {
  bySpanOrder,
  type SpanOutline,
  type StatedTrace,
  type Timed,
  type TraceSummary,
  untimed,
} from './trace-documents.js';
export { isUnavailable, sqlStateOf, sqlStates } from './unavailable.js';
