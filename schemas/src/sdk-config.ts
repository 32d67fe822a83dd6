import type { sharedEvaluator } from './evaluators.js';
import type { KillSwitchScope } from './killswitch.js';
import type { Policy } from './policy.js';

/** For an evaluator that only the server can run, `spec` holds nothing but its type. */
export type SharedEvaluator = ReturnType<typeof sharedEvaluator>;

/** All that an SDK needs to decide in its own process. */
export interface SdkConfig {
  workspace_id: string;
  /** The project that the API key is bound to. It replaces the one that the caller names. */
  project: string | null;
  /** The gateway had read every change. A client then takes all of this, even after a restore has lowered the numbers. */
  is_current: boolean;
  /** From a gateway that may be behind another, a client takes only the half whose number has grown. */
  config_seq: number;
  killswitch_seq: number;
  policies: Policy[];
  kill_switches: KillSwitchScope[];
  evaluators: SharedEvaluator[];
}
