import type { z } from 'zod';
import { messageOf } from '../../errors.js';
import { problemsOf } from '../errors.js';
import type { Deadline } from './deadline.js';

type Validated = { value: unknown } | { problem: string };

/** A schema may be asynchronous, and a refinement in it may throw. */
export const validate = (schema: z.ZodType, input: unknown, deadline: Deadline): Promise<Validated> =>
  deadline.within(() =>
    schema.safeParseAsync(structuredClone(input)).then(
      ({ data, error }) => (error ? { problem: problemsOf(error) } : { value: data }),
      (thrown) => ({ problem: messageOf(thrown) }),
    ),
  );
