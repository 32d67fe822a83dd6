import { type EmbeddedStack, loopback } from '@andon/infra';
import type { Env } from '@andon/service';

// TLS, credentials and replication meant for outside infrastructure would not fit the embedded servers.
const outsideSetting = /^(ANDON_(KAFKA_|SCHEMA_REGISTRY_|DATABASE_|REPLICATION_|AUDIT_KEY)|PG[A-Z]+$)/;

/** The services' variables: the user's own, with everything that locates the stack replaced. */
export function serviceEnvironment(
  userEnv: Env,
  stack: Pick<EmbeddedStack, 'brokers' | 'schemaRegistryUrl' | 'databaseUrl'> & {
    url: string;
    mailUrl: string;
  },
  secret: string,
): Env {
  return {
    ...Object.fromEntries(Object.entries(userEnv).filter(([name]) => !outsideSetting.test(name))),
    ANDON_PARTITIONS: userEnv.ANDON_PARTITIONS || '2',
    ANDON_PUBLIC_URL: userEnv.ANDON_PUBLIC_URL || stack.url,
    ANDON_SMTP_URL: userEnv.ANDON_SMTP_URL || stack.mailUrl,
    // On a developer's machine, local models and the usual provider keys should just work.
    ANDON_EVALUATOR_ALLOW_PRIVATE: userEnv.ANDON_EVALUATOR_ALLOW_PRIVATE || 'true',
    ANDON_EVALUATOR_KEYS:
      userEnv.ANDON_EVALUATOR_KEYS ||
      'OPENAI_API_KEY=https://api.openai.com,ANTHROPIC_API_KEY=https://api.anthropic.com',
    ANDON_KAFKA_BROKERS: stack.brokers.join(','),
    ANDON_SCHEMA_REGISTRY_URL: stack.schemaRegistryUrl,
    ANDON_DATABASE_URL: stack.databaseUrl,
    ANDON_HOST: loopback,
    ANDON_SECRET: secret,
  };
}
