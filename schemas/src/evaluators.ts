import { z } from 'zod';
import type { JsonObject } from './avro.js';

export const evaluatorName = z
  .string()
  .regex(
    /^[a-z][a-z0-9_]{0,63}$/,
    'must be up to 64 lower-case letters, digits and _, starting with a letter',
  );

const jsonObject = (maxChars: number) =>
  z
    .record(z.string(), z.unknown())
    .refine((value) => JSON.stringify(value).length <= maxChars, `must be under ${maxChars} characters`);

const described = { description: z.string().max(2000).optional() };

const run = z
  .enum(['always', 'when_needed'])
  .default('always')
  .describe('With when_needed, it scores a span only if a policy in scope reads the score.');

const local = { ...described, run };

const url = z
  .url({ protocol: /^https?$/, abort: true, error: 'must be an http or https URL' })
  .max(2000)
  .refine((text) => !/^[^/]*\/*[^/?#]*@/.test(text), 'must hold no credentials: use api_key');

const remote = {
  ...described,
  api_key_env: z
    .string()
    .regex(/^[A-Za-z_]\w{0,199}$/, 'must be the name of an environment variable')
    .optional()
    .describe('A variable of the server that ANDON_EVALUATOR_KEYS allows for this endpoint.'),
  timeout_ms: z.int().min(1).max(120_000).default(10_000),
  max_concurrency: z.int().min(1).max(256).default(8),
  cache_ttl_ms: z.int().min(0).max(86_400_000).default(3_600_000),
  sample_rate: z.number().min(0).max(1).default(1),
};

export const judgePresets = ['hallucination', 'toxicity', 'relevance'] as const;

/** The fields of each type of evaluator. */
const evaluatorFields = {
  built_in: { type: z.literal('built_in'), run },
  supplied: { type: z.literal('supplied'), ...described },
  json_schema: { type: z.literal('json_schema'), schema: jsonObject(50_000), ...local },
  regex: {
    type: z.literal('regex'),
    pattern: z.string().min(1).max(4000),
    case_sensitive: z.boolean().default(true),
    ...local,
  },
  keywords: {
    type: z.literal('keywords'),
    keywords: z.array(z.string().trim().min(1).max(100)).min(1).max(1000),
    case_sensitive: z.boolean().default(false),
    whole_words: z.boolean().default(true),
    ...local,
  },
  llm_judge: {
    type: z.literal('llm_judge'),
    provider: z.enum(['openai', 'anthropic']).default('openai'),
    url: url.optional().describe('The base URL. By default the provider’s own.'),
    model: z.string().trim().min(1).max(200),
    preset: z.enum(judgePresets).optional().describe('A ready rubric. Give this or rubric.'),
    rubric: z.string().trim().min(1).max(20_000).optional(),
    parameters: jsonObject(4000).optional().describe('More fields for the request, such as temperature.'),
    ...remote,
  },
  http: { type: z.literal('http'), url, ...remote },
};

const { built_in, supplied, json_schema, regex, keywords, llm_judge, http } = evaluatorFields;

/** Every type of evaluator with `shared` added to its fields, and `keyed` to those that call an endpoint. */
export const evaluatorUnion = <Shared extends z.ZodRawShape, Keyed extends z.ZodRawShape>(
  shared: Shared,
  keyed: Keyed,
) =>
  z.discriminatedUnion('type', [
    z.strictObject(built_in).extend(shared),
    z.strictObject(supplied).extend(shared),
    z.strictObject(json_schema).extend(shared),
    z.strictObject(regex).extend(shared),
    z.strictObject(keywords).extend(shared),
    z.strictObject(llm_judge).extend(shared).extend(keyed),
    z.strictObject(http).extend(shared).extend(keyed),
  ]);

export const evaluatorSpec = evaluatorUnion({}, {});

export type EvaluatorSpec = z.output<typeof evaluatorSpec>;
export type SpecOf<Type extends EvaluatorSpec['type']> = Extract<EvaluatorSpec, { type: Type }>;
export type RemoteSpec = SpecOf<'llm_judge' | 'http'>;

/** A workspace's own evaluator, or its settings for a built-in one. */
export interface EvaluatorConfig {
  /** Also its id, and what follows `eval_score.` in a trigger. */
  name: string;
  version: number;
  spec: EvaluatorSpec;
  /** Encrypted with the deployment's secret. Never shown, audited or sent to an SDK. */
  sealed_secret: string | null;
  created_at: string;
  updated_at: string;
}

/** Answered with the `EvaluatorConfig`. The gateway seals keys, so that none lies in a topic in the clear. */
export type EvaluatorCommand =
  | {
      type: 'SaveEvaluator';
      name: string;
      spec: JsonObject;
      sealed_secret: string | null;
      /** The evaluator that an edit was made from, or null for a new one. */
      replaces: Pick<EvaluatorConfig, 'version' | 'created_at'> | null;
    }
  | { type: 'RemoveEvaluator'; name: string; if_version?: number };

export const isRemote = (spec: EvaluatorSpec): spec is RemoteSpec =>
  spec.type === 'llm_judge' || spec.type === 'http';

/** What may leave the server for an SDK or the audit log: of a remote evaluator's spec, only the type. */
export const sharedEvaluator = ({ name, version, spec }: EvaluatorConfig) => ({
  name,
  version,
  spec: isRemote(spec) ? { type: spec.type } : spec,
});
