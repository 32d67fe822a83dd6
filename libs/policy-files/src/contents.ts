import { type PolicySpec, withCaps } from '@andon/schemas/policy';
import { type PolicyTest, policyFile, policyFileJsonSchema } from '@andon/schemas/policy-file';
import { actionTypes } from '@andon/schemas/vocabulary';
import type { z } from 'zod';
import type { Located, Path, Place, Problem } from './located.js';
import { isObject, respell, type Shape, squashed } from './spelling.js';

export interface Entry<Value> {
  value: Value;
  placeOf(...path: Path): Place;
}

/** What some files hold. */
export interface Contents {
  policies: Entry<PolicySpec>[];
  tests: Entry<PolicyTest>[];
  evaluators: string[];
  /** Tells `policies: []` from files that say nothing of policies. */
  listsPolicies: boolean;
  problems: Problem[];
}

export const noContents: Contents = {
  policies: [],
  tests: [],
  evaluators: [],
  listsPolicies: false,
  problems: [],
};

const fileShape = policyFileJsonSchema() as Shape;
const listShape = fileShape.properties?.policies as Shape;

/** A document may also be a bare list of policies, or one policy. `base` is where that stands in a whole file. */
function formOf(value: unknown): { shape: Shape; base: Path; whole(value: unknown): unknown } {
  if (Array.isArray(value))
    return { shape: listShape, base: ['policies'], whole: (policies) => ({ policies }) };
  const keys = isObject(value) ? Object.keys(value).map(squashed) : [];
  if (keys.includes('policies') || !['trigger', 'action'].some((key) => keys.includes(key)))
    return { shape: fileShape, base: [], whole: (file) => file };
  return { shape: listShape.items as Shape, base: ['policies', 0], whole: (one) => ({ policies: [one] }) };
}

/** So that a policy can be saved as the API gave it. */
function withoutStoredFields(file: unknown): unknown {
  if (!isObject(file) || !Array.isArray(file.policies)) return file;
  const policies = file.policies.map((policy: unknown) => {
    if (!isObject(policy)) return policy;
    const { id, version, created_at, updated_at, archived_at, ...fields } = policy;
    return fields;
  });
  return { ...file, policies };
}

function causeOf(issue: z.core.$ZodRawIssue): string | undefined {
  // The only union with a tag is the action.
  if (issue.code === 'invalid_union' && issue.discriminator)
    return `must be one of ${actionTypes.join(', ')}`;
  if (issue.code !== 'invalid_type' && issue.code !== 'invalid_value') return undefined;
  if (issue.input === undefined) return 'is required';
  if (issue.input === null) return 'has no value';
  const found = Array.isArray(issue.input) ? 'a list' : JSON.stringify(issue.input).slice(0, 60);
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.join(', ')}, not ${found}`;
  const kinds: Record<string, string> = {
    int: 'a whole number',
    number: 'a number',
    string: 'text',
    array: 'a list',
  };
  return `must be ${kinds[issue.expected] ?? 'a set of fields'}, not ${found}`;
}

function problemsOf(error: z.ZodError, placeOf: (path: Path) => Place): Problem[] {
  return error.issues
    .flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a known field' }))
        : issue,
    )
    .map(({ path, message }) => {
      // The line says which policy or test it is.
      const field = path.slice(path.length > 2 ? 2 : 0).join('.') || 'The file';
      return { ...placeOf(path), message: `${field}: ${message}.` };
    });
}

export function contentsOf(document: Located): Contents {
  const { shape, base, whole } = formOf(document.value);
  const { value, writtenPath, problems } = respell(document, shape);
  const placeOf = (path: Path) => document.placeOf(writtenPath(path.slice(base.length)));
  const parsed = policyFile.safeParse(withoutStoredFields(whole(value)), { error: causeOf });
  if (!parsed.success)
    return { ...noContents, problems: [...problems, ...problemsOf(parsed.error, placeOf)] };

  const { policies, tests = [], evaluators = [] } = parsed.data;
  const entries = <Value>(list: string, values: Value[]): Entry<Value>[] =>
    values.map((one, index) => ({ value: one, placeOf: (...path) => placeOf([list, index, ...path]) }));
  return {
    policies: entries('policies', policies?.map(withCaps) ?? []),
    tests: entries('tests', tests),
    evaluators,
    listsPolicies: policies !== undefined,
    problems,
  };
}
