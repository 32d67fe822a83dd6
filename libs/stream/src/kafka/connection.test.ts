import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type EmbeddedStack, freePort, startStack } from '@andon/infra';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { counter, input, output } from '../../test/counter.js';
import { followAll, notes, range, testbed } from '../../test/fixtures.js';

const password = 'only-for-this-test';
let folder: string;
let stack: EmbeddedStack;
let variables: Record<string, string>;

async function makeCertificate() {
  const tool = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'keytool') : 'keytool';
  const keytool = (line) =>
    promisify(execFile)(
      tool,
      `${line} -alias broker -keystore broker.p12 -storepass ${password}`.split(' '),
      {
        cwd: folder,
      },
    );
  await keytool('-genkeypair -keyalg EC -dname CN=broker -ext SAN=ip:127.0.0.1 -validity 2');
  await keytool('-exportcert -rfc -file ca.pem');
}

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'andon-secure-'));
  await makeCertificate();
  const address = `127.0.0.1:${await freePort()}`;
  stack = await startStack({
    dataDir: join(folder, 'data'),
    kafkaProperties: (defaults) => ({
      listeners: `${defaults.listeners},SASL_SSL://${address}`,
      'advertised.listeners': `${defaults['advertised.listeners']},SASL_SSL://${address}`,
      'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL',
      'ssl.keystore.type': 'PKCS12',
      'ssl.keystore.location': join(folder, 'broker.p12'),
      'ssl.keystore.password': password,
      'sasl.enabled.mechanisms': 'PLAIN',
      'listener.name.sasl_ssl.plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required user_andon="${password}";`,
    }),
  });
  variables = {
    ANDON_KAFKA_BROKERS: address,
    ANDON_KAFKA_TLS: 'true',
    ANDON_KAFKA_CA_FILE: join(folder, 'ca.pem'),
    ANDON_KAFKA_SASL_MECHANISM: 'PLAIN',
    ANDON_KAFKA_SASL_USERNAME: 'andon',
    ANDON_KAFKA_SASL_PASSWORD: password,
  };
});

afterAll(async () => {
  await stack?.stop();
  await rm(folder, { recursive: true, force: true });
});

test('says why a wrong password or an unknown certificate keeps it out', async () => {
  const { connect } = await testbed({ variables });
  const wrong = await connect({ ANDON_KAFKA_SASL_PASSWORD: 'mistaken-password' });
  const untrusting = await connect({ ANDON_KAFKA_CA_FILE: '' });
  await expect.poll(() => wrong.stream.problems().join()).toMatch(/authentication failed/i);
  await expect.poll(() => untrusting.stream.problems().join()).toMatch(/self.signed certificate/);
  expect(wrong.warnings.join()).not.toContain('mistaken-password');
});

test('processes over TLS and SASL, and carries on after the broker is killed and started again', async () => {
  const { stream, publisher } = await testbed({ variables });
  await stream.process(counter());
  const seen = await followAll(stream, output);
  await publisher.publish(notes(5));
  await expect.poll(() => seen.length).toBe(5);

  await stack.kafka[0].kill();
  await expect(publisher.publish(notes(1))).rejects.toMatchObject({ code: 'unavailable' });
  expect(stream.problems()).not.toEqual([]);
  await stack.kafka[0].start();
  await expect.poll(() => stream.problems(), { timeout: 60_000 }).toEqual([]);

  await publisher.publish(notes(5, 1, 5));
  await expect.poll(() => stream.lag('counter', input)).toEqual([0]);
  await expect
    .poll(() => seen.map(({ value }) => value))
    .toEqual(range(10).map((n) => ({ n, text: `${n + 1}` })));
});
