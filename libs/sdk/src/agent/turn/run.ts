import type { Desk } from '../interrupts/desk.js';
import { hashOf } from '../json.js';
import type { Model } from '../models/model.js';
import type { Oversight } from '../oversight/oversight.js';
import type { Plan } from '../spec/plan.js';
import type { Deadline } from './deadline.js';
import type { Turn } from './state.js';

/** What one stretch of a turn works with. */
export interface Run {
  plan: Plan;
  model: Model;
  desk: Desk;
  oversight: Oversight;
  deadline: Deadline;
  /** For each review that it has opened. */
  expiresAt: Record<string, string>;
  /** Of all who resume one snapshot, one leads. Only that one may run an `unsafe_once` operation unreviewed. */
  leads(): Promise<boolean>;
}

/** The same in every process that reaches this place in the turn, so that they all ask for one review. */
export const spanIdAt = (turn: Turn, ...place: (string | number)[]): string =>
  hashOf([turn.id, turn.model_calls, ...place]).slice(0, 32);
