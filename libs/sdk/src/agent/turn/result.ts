import type { Snapshot } from '../interrupts/snapshot.js';
import type { Message } from '../models/model.js';

export interface CompletedTurn<Value = unknown> {
  status: 'completed';
  text: string;
  /** What the spec's `result` schema made of the text. */
  value: Value;
  /** The whole conversation, to give the next turn as its `history`. */
  messages: Message[];
  traceId: string;
}

export interface HibernatedTurn {
  status: 'hibernated';
  snapshot: Snapshot;
  traceId: string;
}

export type TurnResult<Value = unknown> = CompletedTurn<Value> | HibernatedTurn;
