import { readFileSync } from 'node:fs';
import { type Env, integerSetting, parseSettings, retentionMs, SetupError } from '@andon/service/settings';
import type { SASLOptions } from 'kafkajs';
import { z } from 'zod';
import type { Address, KafkaAccess } from './kafka/connection.js';
import { messageOf } from './waiting.js';

export interface RegistryAccess {
  url: string;
  auth?: { username: string; password: string };
}

export interface StreamSettings {
  kafka: KafkaAccess;
  registry: RegistryAccess;
  topicPrefix: string;
  partitions: number;
  replicationFactor: number;
  retentionMs: number;
  sessionTimeoutMs: number;
}

const addressPattern = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i;

export function parseBrokers(brokers: string | string[]): Address[] {
  const listed = [brokers].flat().flatMap((list) => list.split(/[\s,]+/));
  const addresses = listed.filter(Boolean).map((broker) => {
    const [, ipv6, name, port] = addressPattern.exec(broker) ?? [];
    const host = ipv6 ?? name;
    if (!host || Number(port) > 65_535)
      throw new SetupError(`ANDON_KAFKA_BROKERS: "${broker}" is not host:port`);
    return { host, port: Number(port) };
  });
  if (addresses.length === 0) throw new SetupError('ANDON_KAFKA_BROKERS: names no broker');
  return addresses;
}

const pemFile = z
  .string()
  .transform((path, context) => {
    try {
      return readFileSync(path, 'utf8');
    } catch (error) {
      context.addIssue({ code: 'custom', message: `cannot be read (${messageOf(error)})` });
      return z.NEVER;
    }
  })
  .optional();

const variables = z.object({
  ANDON_KAFKA_BROKERS: z.string(),
  ANDON_KAFKA_TLS: z.stringbool().optional(),
  ANDON_KAFKA_CA_FILE: pemFile,
  ANDON_KAFKA_CERT_FILE: pemFile,
  ANDON_KAFKA_KEY_FILE: pemFile,
  ANDON_KAFKA_SASL_MECHANISM: z
    .string()
    .toLowerCase()
    .pipe(z.enum(['plain', 'scram-sha-256', 'scram-sha-512']))
    .optional(),
  ANDON_KAFKA_SASL_USERNAME: z.string().optional(),
  ANDON_KAFKA_SASL_PASSWORD: z.string().optional(),
  ANDON_KAFKA_SESSION_TIMEOUT_MS: integerSetting(1000, 300_000).default(10_000),
  ANDON_TOPIC_PREFIX: z
    .string()
    .regex(/^[\w.-]{1,100}$/, 'takes up to 100 letters, digits, dots, dashes and underscores')
    .default('andon'),
  ANDON_PARTITIONS: integerSetting(1, 1000).default(6),
  ANDON_REPLICATION_FACTOR: integerSetting(1, 10).default(1),
  ANDON_SCHEMA_REGISTRY_URL: z.url({ protocol: /^https?$/ }),
  ANDON_SCHEMA_REGISTRY_USERNAME: z.string().optional(),
  ANDON_SCHEMA_REGISTRY_PASSWORD: z.string().optional(),
});
type Variables = z.output<typeof variables>;

function requireTogether(values: Variables, ...names: (keyof Variables)[]): void {
  const given = names.find((name) => values[name] !== undefined);
  const missing = names.find((name) => values[name] === undefined);
  if (given && missing) throw new SetupError(`${missing}: is not set, but ${given} needs it`);
}

export function streamSettings(env: Env): StreamSettings {
  const values = parseSettings(variables, env);
  requireTogether(values, 'ANDON_KAFKA_CERT_FILE', 'ANDON_KAFKA_KEY_FILE');
  requireTogether(
    values,
    'ANDON_KAFKA_SASL_MECHANISM',
    'ANDON_KAFKA_SASL_USERNAME',
    'ANDON_KAFKA_SASL_PASSWORD',
  );
  requireTogether(values, 'ANDON_SCHEMA_REGISTRY_USERNAME', 'ANDON_SCHEMA_REGISTRY_PASSWORD');
  const { ANDON_KAFKA_CA_FILE: ca, ANDON_KAFKA_CERT_FILE: cert, ANDON_KAFKA_KEY_FILE: key } = values;
  const { ANDON_SCHEMA_REGISTRY_USERNAME: username, ANDON_SCHEMA_REGISTRY_PASSWORD: password } = values;
  const sasl = {
    mechanism: values.ANDON_KAFKA_SASL_MECHANISM,
    username: values.ANDON_KAFKA_SASL_USERNAME,
    password: values.ANDON_KAFKA_SASL_PASSWORD,
  };
  return {
    kafka: {
      brokers: parseBrokers(values.ANDON_KAFKA_BROKERS),
      ...((values.ANDON_KAFKA_TLS ?? Boolean(ca ?? cert)) && { tls: { ca, cert, key } }),
      ...(sasl.mechanism && { sasl: sasl as SASLOptions }),
    },
    registry: {
      url: values.ANDON_SCHEMA_REGISTRY_URL.replace(/\/+$/, ''),
      ...(username && password && { auth: { username, password } }),
    },
    topicPrefix: values.ANDON_TOPIC_PREFIX,
    partitions: values.ANDON_PARTITIONS,
    replicationFactor: values.ANDON_REPLICATION_FACTOR,
    retentionMs: retentionMs(env),
    sessionTimeoutMs: values.ANDON_KAFKA_SESSION_TIMEOUT_MS,
  };
}
