import * as avro from './avro.js';
import { scoredPartRecord } from './traces.js';

const { array, int, record, string } = avro;

/** A part that has its local scores and still needs those of remote evaluators. */
export const remoteScoringRecord = record('RemoteScoring', {
  scored: scoredPartRecord,
  /** `set` is an index into the part's `score_sets`. */
  wanted: array(record('WantedScore', { set: int, name: string })),
});
export type RemoteScoring = avro.Infer<typeof remoteScoringRecord>;
