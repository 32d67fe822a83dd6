import { endpointOf, sealKey } from '@andon/judges';
import type { JsonObject } from '@andon/schemas/avro';
import { type EvaluatorConfig, evaluatorSpec, isRemote } from '@andon/schemas/evaluators';
import { fieldIssues, plainMessages } from '@andon/schemas/issues';
import type { Gateway } from '../gateway.js';
import type { Caller } from '../http/access.js';
import { change } from '../http/control.js';
import { invalidFields } from '../http/errors.js';
import { type EvaluatorDraft, evaluatorDraft } from './shapes.js';

/** Giving one of a pair takes the other away. */
const alternatives = [
  ['rubric', 'preset'],
  ['preset', 'rubric'],
  ['api_key', 'api_key_env'],
] as const;

const refuse = (field: string, message: string) => invalidFields([{ field, message }]);

/** Each field given replaces the evaluator's, and null restores its default. A new type starts afresh. */
export function patched(name: string, spec: JsonObject, patch: JsonObject): EvaluatorDraft {
  // A caller may send back the whole evaluator that it read.
  const { id, version, created_at, updated_at, has_api_key, ...given } = patch;
  if ((given.name ?? name) !== name) throw refuse('name', 'cannot be changed, since triggers refer to it');
  const type = given.type ?? spec.type;
  const kept = type === spec.type ? { ...spec } : {};
  for (const [field, other] of alternatives) if (given[field]) delete kept[other];
  if (type === 'built_in') delete given.description;
  const fields = Object.entries({ ...kept, ...given, name, type }).filter(([, value]) => value !== null);
  const parsed = evaluatorDraft.safeParse(Object.fromEntries(fields), plainMessages);
  if (!parsed.success) throw invalidFields(fieldIssues(parsed.error));
  return parsed.data;
}

function storedFormOf(
  { env, judges }: Gateway,
  workspaceId: string,
  { name, api_key, ...fields }: EvaluatorDraft & { api_key?: string },
  keyFrom: EvaluatorConfig | undefined,
) {
  const spec = evaluatorSpec.parse(fields);
  if (!isRemote(spec)) return { spec, sealed_secret: null };
  const issues = judges.check(spec);
  if (issues.length > 0) throw invalidFields(issues);
  if (api_key !== undefined) {
    if (spec.api_key_env !== undefined) throw refuse('api_key', 'give either api_key or api_key_env');
    return { spec, sealed_secret: sealKey(env, workspaceId, spec, api_key) };
  }
  if (spec.api_key_env !== undefined || !keyFrom?.sealed_secret || !isRemote(keyFrom.spec)) {
    return { spec, sealed_secret: null };
  }
  if (endpointOf(keyFrom.spec).href !== endpointOf(spec).href) {
    throw refuse('api_key', 'must be given again, or set to null, when the endpoint changes');
  }
  return { spec, sealed_secret: keyFrom.sealed_secret };
}

/** `before` is the evaluator that an edit was made from. Its key stays unless the draft replaces or drops it. */
export function save(
  gateway: Gateway,
  caller: Caller,
  draft: EvaluatorDraft,
  { before, dropsKey = false }: { before?: EvaluatorConfig; dropsKey?: boolean } = {},
): Promise<EvaluatorConfig> {
  return change(gateway, caller, {
    type: 'SaveEvaluator',
    name: draft.name,
    ...storedFormOf(gateway, caller.workspaceId, draft, dropsKey ? undefined : before),
    replaces: before ? { version: before.version, created_at: before.created_at } : null,
  });
}
