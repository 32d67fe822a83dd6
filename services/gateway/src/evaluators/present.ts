import { builtInEvaluators } from '@andon/evaluators';
import { type EvaluatorConfig, isRemote } from '@andon/schemas/evaluators';
import type { EvaluatorBody } from './shapes.js';

export function present({ name, version, spec, sealed_secret, ...times }: EvaluatorConfig): EvaluatorBody {
  const identity = { id: name, name, version, ...times };
  if (isRemote(spec)) return { ...identity, ...spec, has_api_key: sealed_secret !== null };
  if (spec.type !== 'built_in') return { ...identity, ...spec };
  return { ...identity, ...spec, description: builtInEvaluators.get(name)?.description };
}

/** The workspace's evaluators by name, with the built-in ones that it has not changed. */
export function presentAll(configs: ReadonlyMap<string, EvaluatorConfig>): Map<string, EvaluatorBody> {
  const all = new Map<string, EvaluatorBody>();
  for (const { name, description } of builtInEvaluators.values()) {
    const unsaved = { version: 0, created_at: null, updated_at: null };
    all.set(name, { id: name, name, type: 'built_in', run: 'always', description, ...unsaved });
  }
  for (const config of configs.values()) all.set(config.name, present(config));
  return all;
}
