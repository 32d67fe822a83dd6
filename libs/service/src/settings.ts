import { z } from 'zod';

export type Env = Readonly<Record<string, string | undefined>>;

/** A mistake that the operator can fix. It is shown as one line, without a stack. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

/** Reads the variables that `schema` names. An empty variable counts as unset, as Compose and shells produce them. */
export function parseSettings<Schema extends z.ZodType>(schema: Schema, env: Env): z.output<Schema> {
  const present = Object.fromEntries(Object.entries(env).filter(([, value]) => value?.trim()));
  const parsed = schema.safeParse(present, {
    error: (issue) => (issue.input === undefined ? 'is not set' : undefined),
  });
  if (parsed.success) return parsed.data;
  throw new SetupError(
    parsed.error.issues.map((issue) => `${issue.path.join('.')}: ${issue.message}`).join('; '),
  );
}

export const integerSetting = (min: number, max: number) => z.coerce.number().int().min(min).max(max);

const secretSetting = z.object({
  ANDON_SECRET: z.string().min(32, 'needs at least 32 characters; make one with `openssl rand -hex 32`'),
});

/** The secret that all services of a deployment share, from which signing and sealing keys are derived. */
export const deploymentSecret = (env: Env): string => parseSettings(secretSetting, env).ANDON_SECRET;

const retentionSetting = z.object({
  ANDON_RETENTION_DAYS: z.coerce.number().positive().max(36_500).default(30),
});

/** How long trace content is kept. */
export const retentionMs = (env: Env): number =>
  Math.ceil(parseSettings(retentionSetting, env).ANDON_RETENTION_DAYS * 86_400_000);
