import { z } from 'zod';
import type { Actor } from './audit.js';

export const actorBody = z
  .object({ type: z.enum(['member', 'api_key', 'system']), id: z.string(), name: z.string() })
  .meta({ id: 'Actor' }) satisfies z.ZodType<Actor>;
