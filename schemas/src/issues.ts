import type { z } from 'zod';
import type { FieldIssue, Refusal } from './commands.js';

/** Pass to zod's parse functions, for a plainer message about a missing field. */
export const plainMessages: z.core.ParseContext<z.core.$ZodIssue> = {
  error: (issue) => (issue.code === 'invalid_type' && issue.input === undefined ? 'is required' : undefined),
};

function fieldName(path: PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '') || 'body';
}

const maxIssues = 50;

export function fieldIssues(error: z.ZodError, parent: PropertyKey[] = []): FieldIssue[] {
  return error.issues
    .flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a known field' }))
        : issue,
    )
    .slice(0, maxIssues)
    .map(({ path, message }) => ({ field: fieldName([...parent, ...path]), message }));
}

export const describeIssues = (issues: FieldIssue[]): string =>
  issues.map(({ field, message }) => `${field}: ${message}`).join('; ');

export const invalid = (issues: FieldIssue[]): Refusal => ({
  kind: 'invalid',
  code: 'invalid_fields',
  message: describeIssues(issues),
  details: issues,
});

export const missing = (what: string): Refusal => ({
  kind: 'not_found',
  code: 'not_found',
  message: `No such ${what}.`,
});

export const conflict = (code: string, message: string, details?: unknown): Refusal => ({
  kind: 'conflict',
  code,
  message,
  details,
});
