import type { EvaluatorSpec } from '@andon/schemas/evaluators';
import type { Score } from '@andon/schemas/traces';
import type { Boundary } from '@andon/schemas/vocabulary';
import { useWholeList } from '../../api/lists.js';
import { hasStatus, request } from '../../api/request.js';
import { useChange } from '../../api/use-change.js';

export type Evaluator = EvaluatorSpec & {
  name: string;
  description?: string;
  version: number;
  has_api_key?: boolean;
};

const path = '/v1/evaluators';

export const useEvaluators = () => useWholeList<Evaluator>('evaluators', path);

export const useSaveEvaluator = (replaces?: Evaluator) =>
  useChange(['evaluators'], (body: Record<string, unknown>) =>
    replaces
      ? request('PATCH', `${path}/${replaces.name}`, { body, version: replaces.version })
      : request('POST', path, { body }),
  );

export const useRemoveEvaluator = () =>
  useChange(['evaluators'], ({ name, version }: Evaluator) =>
    request('DELETE', `${path}/${name}`, { version }),
  );

type Texts = Record<'input' | 'output' | 'context', string | null>;

/** An evaluator that is unknown, or whose score senders supply, gives a failed score. */
export const testEvaluator = (name: string, body: Texts & { boundary: Boundary }): Promise<Score> =>
  request<Score>('POST', `${path}/${encodeURIComponent(name)}/test`, { body }).catch((error) => {
    if (!hasStatus(error, 404) && !hasStatus(error, 409)) throw error;
    return { name, value: null, version: '', reason: null, error: error.message, findings: [] };
  });
