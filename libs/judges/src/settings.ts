import { type AllowedRanges, allowedRanges } from '@andon/outbound-http';
import { type Env, parseSettings } from '@andon/service/settings';
import { z } from 'zod';

const keyGrant = z
  .string()
  .regex(/^\w+=/, { abort: true, error: 'must be a list of VARIABLE=https://host' })
  .transform((entry) => ({ variable: entry.slice(0, entry.indexOf('=')), url: entry.replace(/^\w+=/, '') }))
  .pipe(z.object({ variable: z.string(), url: z.url({ protocol: /^https?$/ }) }));

const variables = z.object({
  ANDON_EVALUATOR_KEYS: z
    .string()
    .default('')
    .transform((list) => list.split(/[\s,]+/).filter(Boolean))
    .pipe(z.array(keyGrant)),
});

export interface JudgeSettings {
  allowed: AllowedRanges;
  /** The variables that workspaces may use as keys, each with the URL under which it may be sent. */
  keyGrants: { variable: string; url: string }[];
}

export function judgeSettings(env: Env): JudgeSettings {
  return {
    allowed: allowedRanges(env, 'ANDON_EVALUATOR_ALLOW_PRIVATE'),
    keyGrants: parseSettings(variables, env).ANDON_EVALUATOR_KEYS,
  };
}
