import type { Policy } from '@andon/schemas/policy';
import type { Boundary, Mode } from '@andon/schemas/vocabulary';
import { type Trigger, TriggerCompiler } from '../triggers/trigger.js';
import { evaluationIdSuffix, type Hash, hashOf } from './ids.js';

/** Policies come in many shapes. What every decision reads is copied into this one, which keeps the loop fast. */
export interface CompiledPolicy {
  source: Policy;
  id: string;
  version: number;
  name: string;
  mode: Mode;
  project: string | null;
  environment: string | null;
  model: string | null;
  metadata: { keys: string[]; value: unknown }[];
  rolloutPct: number;
  trigger: Trigger;
  hash: Hash;
  idSuffix: string;
}

export interface BoundaryPolicies {
  /** Oldest first. */
  policies: CompiledPolicy[];
  compiler: TriggerCompiler;
}

/** Opaque outside the engine. */
export type PolicySet = Readonly<Record<Boundary, BoundaryPolicies>>;

function compilePolicy(source: Policy, compiler: TriggerCompiler): CompiledPolicy {
  const { id, version, name, mode, scope } = source;
  const hash = hashOf([id]);
  return {
    source,
    id,
    version,
    name,
    mode,
    project: scope.project ?? null,
    environment: scope.environment ?? null,
    model: scope.model ?? null,
    metadata: Object.entries(scope.metadata ?? {}).map(([key, value]) => ({ keys: key.split('.'), value })),
    rolloutPct: source.rollout_pct,
    trigger: compiler.compile(source.trigger),
    hash,
    idSuffix: evaluationIdSuffix(hash),
  };
}

const oldestFirst = (a: Policy, b: Policy): number =>
  Date.parse(a.created_at) - Date.parse(b.created_at) || (a.id < b.id ? -1 : 1);

/** Leaves out archived policies. A trigger that cannot be compiled spoils only its own evaluations. */
export function compilePolicies(policies: readonly Policy[]): PolicySet {
  const live = policies.filter((policy) => !policy.archived_at).sort(oldestFirst);
  function at(boundary: Boundary): BoundaryPolicies {
    const compiler = new TriggerCompiler();
    const here = live.filter((policy) => policy.boundary === boundary);
    return { policies: here.map((policy) => compilePolicy(policy, compiler)), compiler };
  }
  return { input: at('input'), operation: at('operation'), output: at('output') };
}

/** The same set, with only some of one boundary's policies. */
export const narrowed = (
  set: PolicySet,
  boundary: Boundary,
  keeps: (policy: Policy) => boolean,
): PolicySet => ({
  ...set,
  [boundary]: {
    policies: set[boundary].policies.filter(({ source }) => keeps(source)),
    compiler: set[boundary].compiler,
  },
});
