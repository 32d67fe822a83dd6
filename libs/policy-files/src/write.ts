import { isDeepStrictEqual } from 'node:util';
import { type PolicySpec, policyAction, policyDraft, withCaps } from '@andon/schemas/policy';
import { diffLines } from 'diff';
import { Document, visit } from 'yaml';

/** Left bare, these would be read as a word processor's doing. */
const needsQuotes = /^[“‘]|\u00a0/;

function toYaml(value: unknown): string {
  const document = new Document(value, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (needsQuotes.test(String(node.value))) node.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
}

const fieldsWhere = (object: object, keeps: (key: string, value: unknown) => boolean) =>
  Object.fromEntries(Object.entries(object).filter(([key, value]) => keeps(key, value)));

/** In the contract's order, with metadata sorted, so that equal policies give equal text. */
function ordered(spec: PolicySpec): PolicySpec {
  const parsed = withCaps(policyDraft.parse(spec));
  const { metadata } = parsed.scope;
  if (!metadata) return parsed;
  const sorted = Object.entries(metadata).sort(([a], [b]) => (a < b ? -1 : 1));
  return { ...parsed, scope: { ...parsed.scope, metadata: Object.fromEntries(sorted) } };
}

/** A policy as its author would write it: without what is at its default. */
function concise(spec: PolicySpec): object {
  const { name, trigger, action, max_retry_depth } = spec;
  const needed = { type: action.type, ...(action.type === 'fallback' && { model: action.model }) };
  const usualAction: Record<string, unknown> = policyAction.parse(needed);
  const bare = policyDraft.parse({ name, trigger, action: needed });
  const usual: Record<string, unknown> = {
    ...withCaps(bare),
    max_cascade_depth: withCaps({ ...bare, max_retry_depth }).max_cascade_depth,
  };
  const brief = fieldsWhere(action, (key, value) => key in needed || value !== usualAction[key]);
  return fieldsWhere(
    { ...ordered(spec), action: brief },
    (key, value) => ['name', 'trigger', 'action'].includes(key) || !isDeepStrictEqual(value, usual[key]),
  );
}

interface Export {
  policies: PolicySpec[];
  evaluators: string[];
  /** Where editors find the JSON Schema. */
  schemaUrl: string;
}

export function writePolicyFile(
  { policies, evaluators, schemaUrl }: Export,
  format: 'yaml' | 'json',
): string {
  const file = { ...(evaluators.length > 0 && { evaluators }), policies: policies.map(concise) };
  if (format === 'json') return `${JSON.stringify({ $schema: schemaUrl, ...file }, null, 2)}\n`;
  return `# yaml-language-server: $schema=${schemaUrl}\n${toYaml(file)}`;
}

/** The lines of YAML that tell two versions of a policy apart, each after `-` or `+`. */
export function differences(before: PolicySpec | undefined, after: PolicySpec | undefined): string[] {
  const textOf = (spec: PolicySpec | undefined) =>
    spec ? toYaml(before && after ? flattened(ordered(spec)) : concise(spec)) : '';
  return diffLines(textOf(before), textOf(after))
    .filter(({ added, removed }) => added || removed)
    .flatMap(({ added, value }) =>
      value
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => `${added ? '+' : '-'} ${line}`),
    );
}

/** `action.text` and the like, so that a changed line needs no lines around it. */
function flattened(object: object, prefix = ''): object {
  const fields = Object.entries(object).flatMap(([key, value]) =>
    typeof value === 'object'
      ? Object.entries(flattened(value, `${prefix}${key}.`))
      : [[prefix + key, value]],
  );
  return Object.fromEntries(fields);
}
