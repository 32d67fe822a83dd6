import type { Operation } from '@andon/schemas/reviews';
import { z } from 'zod';

const label = z.string().min(1).max(256);

export const operationBody = z.strictObject({
  name: label,
  arguments: z.unknown().default(null),
  kind: label.optional(),
  source: label.optional(),
  idempotency: label.optional(),
  metadata: z.record(z.string(), z.unknown()).optional(),
}) satisfies z.ZodType<Operation>;
