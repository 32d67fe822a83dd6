import { type Env, parseSettings } from '@andon/service/settings';
import { z } from 'zod';

const proxy = z.union([
  z.ipv4(),
  z.ipv6(),
  z.cidrv4(),
  z.cidrv6(),
  z.enum(['loopback', 'linklocal', 'uniquelocal']),
]);

const settings = z.object({
  ANDON_TRUSTED_PROXIES: z
    .string()
    .transform((list) => list.split(/[\s,]+/).filter(Boolean))
    .refine(
      (list) => list.every((item) => proxy.safeParse(item).success),
      'takes addresses or CIDR ranges, separated by commas',
    )
    .optional(),
});

/** Whose X-Forwarded-* headers count. */
export const trustedProxies = (env: Env): string[] | false =>
  parseSettings(settings, env).ANDON_TRUSTED_PROXIES ?? false;
