import * as avro from './avro.js';
import { commandRecord } from './commands.js';

const { long, record, string } = avro;

/** The control service's signed word that, at `time`, the chain ended in entry `seq` with this hash. */
export const checkpointRecord = record('Checkpoint', {
  format: string,
  workspace_id: string,
  seq: long,
  hash: string,
  time: string,
  /** Base64 of the DER SubjectPublicKeyInfo, which is the middle line of its PEM. */
  public_key: string,
  /** Base64. */
  signature: string,
});
export type Checkpoint = avro.Infer<typeof checkpointRecord>;

/** Unique to each checkpoint, so that compaction removes nothing. */
export const checkpointKey = ({ workspace_id, seq, time }: Checkpoint): string =>
  `${workspace_id}:${seq}:${time}`;

/** Answered with the checkpoint. */
export interface SignCheckpoint {
  type: 'SignCheckpoint';
}

/** Answered with a `SignedManifest`. It holds nothing to be signed: the control service works that out itself. */
export interface SignManifest {
  type: 'SignManifest';
  /** Inclusive, and written as entries' times are. */
  from: string | null;
  to: string | null;
  /** The signature of the checkpoint at which the log is read. */
  checkpoint: string;
}

export interface SignedManifest {
  /** The text of manifest.json. */
  manifest: string;
  /** Base64. */
  signature: string;
}

export const signingCommandRecord = commandRecord<SignManifest>('SigningCommand');
