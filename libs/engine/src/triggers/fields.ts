import type { Score } from '@andon/schemas/traces';
import type { Subject } from '../subjects/subject.js';
import { nearest, TriggerError } from './problem.js';
import { lookUp } from './values.js';

export interface Facts {
  subject: Subject;
  scores: readonly Score[];
  attempt: number;
}

/** Gives null for what is absent. */
type Read = (facts: Facts) => unknown;

export interface TriggerField {
  path: string;
  /** `any` is the sender's own data, which takes further keys: `metadata.user.tier`. */
  type: 'string' | 'number' | 'any';
  description: string;
}

export interface Field {
  path: string;
  type: TriggerField['type'];
  /** The evaluator's name, for a score. */
  score: string | null;
  read: Read;
}

const known: [path: string, type: TriggerField['type'], description: string, read: Read][] = [
  ['input', 'string', 'What the model or tool was given', ({ subject }) => subject.input],
  ['output', 'string', 'What it answered', ({ subject }) => subject.output],
  ['context', 'string', 'The sources that the answer should rest on', ({ subject }) => subject.context],
  ['attempt', 'number', 'Retries and fallbacks on the trace so far', ({ attempt }) => attempt],
  ['metadata', 'any', 'Tags and metadata of the trace and span', ({ subject }) => subject.metadata],
  ['span.id', 'string', 'The span’s id', ({ subject }) => subject.span_id],
  ['span.name', 'string', 'The span’s name', ({ subject }) => subject.span.name],
  ['span.type', 'string', 'llm, retry, fallback or tool', ({ subject }) => subject.span.type],
  ['span.model', 'string', 'The model that was called', ({ subject }) => subject.model],
  ['span.project', 'string', 'The trace’s project', ({ subject }) => subject.project],
  ['span.environment', 'string', 'The span’s environment', ({ subject }) => subject.environment],
  ['span.session_id', 'string', 'The trace’s session', ({ subject }) => subject.session_id],
  ['span.input', 'string', 'The same as input', ({ subject }) => subject.input],
  ['span.output', 'string', 'The same as output', ({ subject }) => subject.output],
  ['span.metadata', 'any', 'The same as metadata', ({ subject }) => subject.metadata],
  ['span.error', 'string', 'The error’s message', ({ subject }) => subject.span.error],
  ['span.error_type', 'string', 'rate_limit, timeout, …', ({ subject }) => subject.span.error_type],
  ['span.latency_ms', 'number', 'How long the call took', ({ subject }) => subject.span.latency_ms],
  ['span.prompt_tokens', 'number', 'Tokens in', ({ subject }) => subject.span.prompt_tokens],
  ['span.completion_tokens', 'number', 'Tokens out', ({ subject }) => subject.span.completion_tokens],
  ['span.total_tokens', 'number', 'Tokens in and out', totalTokens],
  ['span.cost', 'number', 'The cost that the sender reported', ({ subject }) => subject.span.cost],
  ['operation.name', 'string', 'The tool’s name', ({ subject }) => subject.operation?.name ?? null],
  [
    'operation.arguments',
    'any',
    'The tool’s arguments',
    ({ subject }) => subject.operation?.arguments ?? null,
  ],
  [
    'operation.kind',
    'string',
    'The kind that the agent declared',
    ({ subject }) => subject.operation?.kind ?? null,
  ],
  [
    'operation.source',
    'string',
    'Where the tool comes from',
    ({ subject }) => subject.operation?.source ?? null,
  ],
  [
    'operation.idempotency',
    'string',
    'Whether the tool is safe to repeat',
    ({ subject }) => subject.operation?.idempotency ?? null,
  ],
  ['operation.metadata', 'any', 'The tool’s metadata', ({ subject }) => subject.operation?.metadata ?? null],
];

/** Every field but the scores, which are `eval_score.` and an evaluator's name. For an editor's completion. */
export const triggerFields: readonly TriggerField[] = known.map(([path, type, description]) => ({
  path,
  type,
  description,
}));

function totalTokens({ subject: { span } }: Facts): number | null {
  if (span.prompt_tokens === null && span.completion_tokens === null) return null;
  return (span.prompt_tokens ?? 0) + (span.completion_tokens ?? 0);
}

function readScore({ subject, scores }: Facts, name: string): number | null {
  const value = Object.hasOwn(subject.scores, name)
    ? subject.scores[name]
    : scores.find((score) => score.name === name)?.value;
  return typeof value === 'number' && Number.isFinite(value) ? value : null;
}

const plainKey = /^[\p{L}\p{M}\p{N}_$-]+$/u;

export const pathOf = ([root, ...keys]: readonly string[]): string =>
  root + keys.map((key) => (plainKey.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`)).join('');

function suggestPath(keys: readonly string[], evaluatorNames: readonly string[]): string | undefined {
  const [root = '', ...rest] = keys;
  const path = pathOf(keys);
  const paths = [
    ...known.map(([name]) => name),
    ...evaluatorNames.map((name) => pathOf(['eval_score', name])),
  ];
  const whole = nearest(path, paths);
  if (whole) return whole;

  for (const length of [1, 2]) {
    const open = known.filter(([name, type]) => type === 'any' && name.split('.').length === length);
    const prefix = nearest(
      keys.slice(0, length).join('.'),
      open.map(([name]) => name),
    );
    if (prefix) return pathOf([prefix, ...keys.slice(length)]);
  }
  if (rest.length > 0 && nearest(root, ['eval_score', 'score'])) return pathOf(['eval_score', ...rest]);
  // The right word under the wrong root or under none, or a name cut short.
  const last = keys.at(-1)?.toLowerCase();
  return paths.find((name) => name.endsWith(`.${last}`)) ?? paths.find((name) => name.startsWith(path));
}

/** `evaluatorNames` only improves suggestions: which evaluators exist is not the parser's business. */
export function resolveField(
  keys: readonly string[],
  position: number,
  evaluatorNames: readonly string[],
): Field {
  const path = pathOf(keys);
  if (keys[0] === 'eval_score' && keys.length > 1) {
    const score = keys.slice(1).join('.');
    return { path, type: 'number', score, read: (facts) => readScore(facts, score) };
  }
  for (const [name, type, , read] of known) {
    if (path === name) return { path, type, score: null, read };
    const prefix = name.split('.');
    if (!prefix.every((key, index) => key === keys[index])) continue;
    if (type !== 'any') throw new TriggerError(`${name} has no fields.`, position, name);
    const rest = keys.slice(prefix.length);
    return { path, type, score: null, read: (facts) => lookUp(read(facts), rest) };
  }
  const suggestion = suggestPath(keys, evaluatorNames);
  const hint = suggestion === undefined && keys.length === 1 ? ' Text goes in quotes.' : '';
  throw new TriggerError(`Unknown field ${path}.${hint}`, position, suggestion);
}
