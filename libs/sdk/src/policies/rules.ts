import { compilePolicies, type PolicySet } from '@andon/engine';
import { compileSuite, type Suite } from '@andon/evaluators';
import type { KillSwitchScope } from '@andon/schemas/killswitch';
import type { SdkConfig } from '@andon/schemas/sdk-config';
import { AndonError } from '../errors.js';

interface Compiled {
  configSeq: number;
  project: string | null;
  count: number;
  all: PolicySet;
  /** All that a reply has to wait for. */
  enforcing: PolicySet;
  /** Shadow and dry-run. */
  observing: PolicySet;
  /** The only ones that judge a shadow call's answer. */
  shadow: PolicySet;
  suite: Suite;
}

/** A configuration, ready to decide with. Never changed: an update makes a new one. */
export interface Rules extends Compiled {
  killSwitchSeq: number;
  killSwitches: readonly KillSwitchScope[];
}

function compile({ config_seq, project, policies, evaluators }: SdkConfig): Compiled {
  return {
    configSeq: config_seq,
    project,
    count: policies.length,
    all: compilePolicies(policies),
    enforcing: compilePolicies(policies.filter(({ mode }) => mode === 'enforce')),
    observing: compilePolicies(policies.filter(({ mode }) => mode !== 'enforce')),
    shadow: compilePolicies(policies.filter(({ mode }) => mode === 'shadow')),
    suite: compileSuite(evaluators),
  };
}

const isConfig = (config: SdkConfig | null): boolean =>
  [config?.policies, config?.kill_switches, config?.evaluators].every(Array.isArray) &&
  [config?.config_seq, config?.killswitch_seq].every(Number.isInteger);

/** Takes each half only if it is newer, since one gateway may be behind another. */
export function updated(rules: Rules | null, config: SdkConfig): Rules {
  if (!isConfig(config)) throw new AndonError('unexpected_reply', 'The reply is not an Andon configuration.');
  const compiled = rules && rules.configSeq >= config.config_seq ? rules : compile(config);
  const { killSwitchSeq, killSwitches } =
    rules && rules.killSwitchSeq >= config.killswitch_seq
      ? rules
      : { killSwitchSeq: config.killswitch_seq, killSwitches: config.kill_switches };
  return { ...compiled, killSwitchSeq, killSwitches };
}
