import * as avro from './avro.js';

const { double, json, long, nullable, oneOf, record, string, withDefault } = avro;

export const evalStatuses = ['pending', 'completed', 'failed'] as const;

/**
 * Something said about a trace, which may itself come later or never: a user's feedback, or an eval. An eval is
 * written as `pending`, and again under the same id with its result.
 */
export const annotationRecord = record('Annotation', {
  workspace_id: string,
  trace_id: string,
  id: string,
  kind: oneOf(['feedback', 'eval']),
  time_ms: long,
  /** Set where the sender's key is bound to a project. It then counts only on a trace of that project. */
  project: nullable(string),
  /** The feedback's label, or the eval's metric. */
  name: string,
  status: oneOf(evalStatuses),
  score: nullable(double),
  /** The user's comment, the evaluator's reason, or why an eval failed. */
  text: nullable(string),
  metadata: withDefault(json<avro.JsonObject>(), '{}'),
});
export type Annotation = avro.Infer<typeof annotationRecord>;
