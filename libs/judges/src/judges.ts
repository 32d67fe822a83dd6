import type { Evaluation } from '@andon/evaluators';
import { GuardedClient, isPlainlyRefused } from '@andon/outbound-http';
import type { FieldIssue } from '@andon/schemas/commands';
import { type EvaluatorConfig, isRemote, type RemoteSpec } from '@andon/schemas/evaluators';
import type { ServiceContext } from '@andon/service';
import { LRUCache } from 'lru-cache';
import { endpointOf } from './endpoint.js';
import { notPublic } from './failure.js';
import { Judge, type Surroundings } from './judge.js';
import { isGranted } from './keys.js';
import { createMetrics } from './metrics.js';
import { judgeSettings } from './settings.js';

const maxCacheBytes = 16 * 1024 * 1024;

const cachedBytes = ({ reason = '', findings }: Evaluation): number =>
  256 + 2 * reason.length + 256 * findings.length;

/** The remote evaluators of one process. */
export interface Judges {
  /** Undefined unless the evaluator is remote. */
  of(workspaceId: string, config: EvaluatorConfig | undefined): Judge | undefined;
  /** What this server's settings have against a spec. Each call checks the same again. */
  check(spec: RemoteSpec): FieldIssue[];
  close(): void;
}

export function openJudges({ env, log, metrics }: Pick<ServiceContext, 'env' | 'log' | 'metrics'>): Judges {
  const settings = judgeSettings(env);
  const around: Surroundings = {
    env,
    log,
    settings,
    client: new GuardedClient(settings.allowed),
    cache: new LRUCache({ maxSize: maxCacheBytes, sizeCalculation: cachedBytes }),
    metrics: createMetrics(metrics),
  };
  // An edit brings a new config object, and with it a closed breaker and an empty cache.
  const judges = new WeakMap<EvaluatorConfig, Judge>();

  return {
    of(workspaceId, config) {
      if (!config || !isRemote(config.spec)) return undefined;
      const judge = judges.get(config) ?? new Judge(workspaceId, { ...config, spec: config.spec }, around);
      judges.set(config, judge);
      return judge;
    },

    check(spec) {
      const issues: FieldIssue[] = [];
      if (isPlainlyRefused(endpointOf(spec), settings.allowed)) {
        issues.push({ field: 'url', message: notPublic });
      }
      if (spec.api_key_env !== undefined && !isGranted(settings, spec)) {
        const message = 'is not allowed for this endpoint by the server’s ANDON_EVALUATOR_KEYS';
        issues.push({ field: 'api_key_env', message });
      }
      return issues;
    },

    close: () => around.client.close(),
  };
}
