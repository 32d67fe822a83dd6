import { compilePolicies, narrowed, type PolicySet } from '@andon/engine';
import { compileSuite, type Suite } from '@andon/evaluators';
import type { KillSwitchScope } from '@andon/schemas/killswitch';
import type { SdkConfig } from '@andon/schemas/sdk-config';
import type { Boundary } from '@andon/schemas/vocabulary';
import { AndonError } from '../errors.js';

interface Compiled {
  /** What it was compiled from, so that a change of the kill-switch alone compiles nothing. */
  source: string;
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
  configSeq: number;
  killSwitchSeq: number;
  killSwitches: readonly KillSwitchScope[];
}

function compile({ project, policies, evaluators }: SdkConfig, known: Compiled | null): Compiled {
  const source = JSON.stringify([project, policies, evaluators]);
  if (known?.source === source) return known;
  return {
    source,
    project,
    count: policies.length,
    all: compilePolicies(policies),
    enforcing: compilePolicies(policies.filter(({ mode }) => mode === 'enforce')),
    observing: compilePolicies(policies.filter(({ mode }) => mode !== 'enforce')),
    shadow: compilePolicies(policies.filter(({ mode }) => mode === 'shadow')),
    suite: compileSuite(evaluators),
  };
}

/** For a reviewer's edit, which is not tried again or escalated. Such a policy must not outrank a block either. */
export function blockingOnly(rules: Rules, boundary: Boundary): Rules {
  const blocking = (set: PolicySet) => narrowed(set, boundary, ({ action }) => action.type === 'block');
  const { all, enforcing, observing } = rules;
  return { ...rules, all: blocking(all), enforcing: blocking(enforcing), observing: blocking(observing) };
}

const isConfig = (config: SdkConfig | null): boolean =>
  [config?.policies, config?.kill_switches, config?.evaluators].every(Array.isArray) &&
  [config?.config_seq, config?.killswitch_seq].every(Number.isInteger);

/** From a gateway that may be behind another, takes each half only if it is newer. */
export function updated(rules: Rules | null, config: SdkConfig): Rules {
  if (!isConfig(config)) throw new AndonError('unexpected_reply', 'The reply is not an Andon configuration.');
  const known = config.is_current ? null : rules;
  const policies =
    known && known.configSeq >= config.config_seq
      ? known
      : { ...compile(config, rules), configSeq: config.config_seq };
  const { killSwitchSeq, killSwitches } =
    known && known.killSwitchSeq >= config.killswitch_seq
      ? known
      : { killSwitchSeq: config.killswitch_seq, killSwitches: config.kill_switches };
  return { ...policies, killSwitchSeq, killSwitches };
}
