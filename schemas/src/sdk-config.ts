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
  /** Both only grow, so that a client can ignore a gateway that is behind another. */
  config_seq: number;
  killswitch_seq: number;
  policies: Policy[];
  kill_switches: KillSwitchScope[];
  evaluators: SharedEvaluator[];
}
