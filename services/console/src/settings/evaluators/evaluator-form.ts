import { type EvaluatorSpec, judgePresets } from '@andon/schemas/evaluators';
import { prettyJson } from '../../format/json.js';
import { optionsOf } from '../../format/words.js';
import type { Evaluator } from './use-evaluators.js';

export type EvaluatorType = EvaluatorSpec['type'];

export interface FieldSpec {
  name: string;
  label: string;
  kind: 'text' | 'code' | 'secret' | 'paragraph' | 'lines' | 'json' | 'number' | 'flag' | 'choice';
  hint?: string;
  isRequired?: boolean;
  options?: { id: string; label: string }[];
  /** For a new evaluator. */
  initial?: FieldValue;
}

export type FieldValue = string | number | boolean;

const description: FieldSpec = { name: 'description', label: 'Description (optional)', kind: 'text' };

const run: FieldSpec = {
  name: 'run',
  label: 'Runs on',
  kind: 'choice',
  initial: 'always',
  options: [
    { id: 'always', label: 'Every span' },
    { id: 'when_needed', label: 'Spans whose policies read it' },
  ],
};

const matchCase = (initial: boolean): FieldSpec => ({
  name: 'case_sensitive',
  label: 'Match case',
  kind: 'flag',
  initial,
});

const remote: FieldSpec[] = [
  {
    name: 'api_key',
    label: 'API key',
    kind: 'secret',
    hint: 'Stored encrypted. Empty keeps the current one.',
  },
  { name: 'api_key_env', label: 'Or the server variable that holds it', kind: 'code' },
  { name: 'timeout_ms', label: 'Timeout in ms', kind: 'number', initial: 10_000 },
  { name: 'sample_rate', label: 'Sample rate, 0 to 1', kind: 'number', initial: 1 },
  { name: 'max_concurrency', label: 'Calls at once', kind: 'number', initial: 8 },
  { name: 'cache_ttl_ms', label: 'Cache in ms', kind: 'number', initial: 3_600_000 },
];

export const evaluatorTypes: Record<EvaluatorType, { label: string; summary: string; fields: FieldSpec[] }> =
  {
    built_in: { label: 'Built in', summary: 'Comes with Andon.', fields: [run] },
    keywords: {
      label: 'Keywords',
      summary: 'Looks for any of a list of words.',
      fields: [
        description,
        { name: 'keywords', label: 'Keywords', kind: 'lines', hint: 'One a line.', isRequired: true },
        matchCase(false),
        { name: 'whole_words', label: 'Whole words only', kind: 'flag', initial: true },
        run,
      ],
    },
    regex: {
      label: 'Pattern',
      summary: 'Looks for a regular expression.',
      fields: [
        description,
        { name: 'pattern', label: 'Pattern', kind: 'code', hint: 'RE2 syntax.', isRequired: true },
        matchCase(true),
        run,
      ],
    },
    json_schema: {
      label: 'JSON Schema',
      summary: 'Checks the output’s shape.',
      fields: [description, { name: 'schema', label: 'Schema', kind: 'json', isRequired: true }, run],
    },
    llm_judge: {
      label: 'LLM judge',
      summary: 'Asks a model, with a rubric.',
      fields: [
        description,
        {
          name: 'provider',
          label: 'API',
          kind: 'choice',
          initial: 'openai',
          options: [
            { id: 'openai', label: 'OpenAI' },
            { id: 'anthropic', label: 'Anthropic' },
          ],
        },
        { name: 'model', label: 'Model', kind: 'code', isRequired: true },
        { name: 'url', label: 'Base URL (optional)', kind: 'code' },
        {
          name: 'preset',
          label: 'Ready rubric',
          kind: 'choice',
          options: [{ id: '', label: 'None' }, ...optionsOf(judgePresets)],
        },
        { name: 'rubric', label: 'Or your own rubric', kind: 'paragraph' },
        ...remote,
        { name: 'parameters', label: 'More request fields, as JSON (optional)', kind: 'json' },
      ],
    },
    http: {
      label: 'HTTP',
      summary: 'Calls a service of yours.',
      fields: [description, { name: 'url', label: 'URL', kind: 'code', isRequired: true }, ...remote],
    },
    supplied: { label: 'Supplied', summary: 'Senders attach the score.', fields: [description] },
  };

/** What a field shows before it is edited. */
export function shownValue({ name, kind, initial }: FieldSpec, evaluator?: Evaluator): FieldValue {
  const stored = (evaluator as Record<string, unknown> | undefined)?.[name];
  if (stored === undefined) return initial ?? '';
  if (kind === 'json') return prettyJson(stored);
  return Array.isArray(stored) ? stored.join('\n') : (stored as FieldValue);
}

/** What the API is sent for a field. Null for an empty one. */
export function sentValue({ kind }: FieldSpec, value: FieldValue): unknown {
  if (value === '' || Number.isNaN(value)) return null;
  if (kind === 'json') return JSON.parse(String(value));
  return kind === 'lines'
    ? String(value)
        .split('\n')
        .filter((line) => line.trim())
    : value;
}
