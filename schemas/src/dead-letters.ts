import * as avro from './avro.js';

const { bytes, int, long, nullable, oneOf, record, string } = avro;

export const deadLetterStatuses = ['open', 'resent', 'discarded'] as const;

/** A record that could not be processed, whole, with the reason. Its id is made from where it stood. */
export const deadLetterRecord = record('DeadLetter', {
  id: string,
  /** From the record's key, where that starts with one. */
  workspace_id: nullable(string),
  /** Without the prefix. */
  topic: string,
  partition: int,
  offset: long,
  service: string,
  time_ms: long,
  reason: string,
  status: oneOf(deadLetterStatuses),
  key: nullable(bytes),
  value: nullable(bytes),
});
export type DeadLetter = avro.Infer<typeof deadLetterRecord>;
