import { z } from 'zod';

export const ifMatchHeader = z.looseObject({
  'if-match': z
    .string()
    .regex(/^(\*|(W\/)?"?\d{1,9}"?)$/, 'must be the version that was read, such as "3"')
    .optional(),
});

/** The version that an edit expects to replace, if it names one. */
export function versionToMatch(headers: { 'if-match'?: string }): number | undefined {
  const digits = /\d+/.exec(headers['if-match'] ?? '')?.[0];
  return digits === undefined ? undefined : Number(digits);
}
