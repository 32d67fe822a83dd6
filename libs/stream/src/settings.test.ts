import { expect, test } from 'vitest';
import { streamSettings } from './settings.js';

const env = {
  ANDON_KAFKA_BROKERS: 'kafka-1:9092, [::1]:9093,',
  ANDON_SCHEMA_REGISTRY_URL: 'http://registry:8081/',
};

test('needs only the brokers and the registry', () => {
  expect(streamSettings(env)).toEqual({
    kafka: {
      brokers: [
        { host: 'kafka-1', port: 9092 },
        { host: '::1', port: 9093 },
      ],
    },
    registry: { url: 'http://registry:8081' },
    topicPrefix: 'andon',
    partitions: 6,
    replicationFactor: 1,
    retentionMs: 30 * 86_400_000,
    sessionTimeoutMs: 10_000,
  });
});

test.each([
  [{ ANDON_KAFKA_BROKERS: '' }, /ANDON_KAFKA_BROKERS: is not set/],
  [{ ANDON_KAFKA_BROKERS: 'kafka' }, /"kafka" is not host:port/],
  [{ ANDON_KAFKA_CA_FILE: 'missing.pem' }, /ANDON_KAFKA_CA_FILE: cannot be read/],
  [{ ANDON_KAFKA_SASL_MECHANISM: 'PLAIN' }, /ANDON_KAFKA_SASL_USERNAME: is not set/],
  [{ ANDON_TOPIC_PREFIX: 'a b' }, /ANDON_TOPIC_PREFIX/],
  [{ ANDON_SCHEMA_REGISTRY_URL: 'registry:8081' }, /ANDON_SCHEMA_REGISTRY_URL/],
])('names the variable at fault in %j', (change, message) => {
  expect(() => streamSettings({ ...env, ...change })).toThrow(message);
});
