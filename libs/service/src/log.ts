import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { z } from 'zod';
import { type Env, parseSettings } from './settings.js';

const logSettings = z.object({
  ANDON_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
});

/** Only these parts of an error are logged: drivers attach whole rows and requests, which hold prompts. */
function describeError(error: unknown, depth = 0): unknown {
  if (!(error instanceof Error)) return String(error);
  const { name, message, stack, cause } = error;
  return {
    type: name,
    message,
    stack,
    ...('code' in error && { code: error.code }),
    ...(cause !== undefined && depth < 3 && { cause: describeError(cause, depth + 1) }),
  };
}

/** JSON lines on standard error, which leaves standard output to commands. */
export const createLog = (service: string, env: Env): Logger =>
  pino(
    {
      level: parseSettings(logSettings, env).ANDON_LOG_LEVEL,
      base: { service },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: (error) => describeError(error) },
    },
    destination({ fd: 2, sync: true }),
  );
