// Rewrites the list of Kafka's jars and their sums. Usage: npx tsx infra/scripts/pin-jars.ts KAFKA_VERSION
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// A broker with our settings never loads these.
const unused =
  /^(commons-(beanutils|collections|digester|logging)|jackson-dataformat-yaml|jspecify|scala-reflect|snakeyaml)$/;

const kafkaVersion = process.argv[2];
if (!kafkaVersion) throw new Error('Name a Kafka version, such as 4.4.0.');

const folder = mkdtempSync(join(tmpdir(), 'andon-jars-'));
try {
  writeFileSync(
    join(folder, 'pom.xml'),
    `<project>
      <modelVersion>4.0.0</modelVersion><groupId>andon</groupId><artifactId>jars</artifactId><version>1</version>
      <dependencies>
        <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${kafkaVersion}</version></dependency>
        <dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version></dependency>
      </dependencies>
    </project>`,
  );
  const goal = ['dependency:list', '-DoutputAbsoluteArtifactFilename', '-DoutputFile=list'];
  execFileSync('mvn', ['--batch-mode', '--quiet', ...goal], { cwd: folder, stdio: 'inherit' });
  const listed = readFileSync(join(folder, 'list'), 'utf8').matchAll(
    /(\S+):(\S+):jar:([^:]+):\w+:(.+?\.jar)/g,
  );
  const jars = [...listed]
    .map(([, groupId = '', artifactId = '', version = '', path = '']) => {
      return {
        groupId,
        artifactId,
        version,
        sha256: createHash('sha256').update(readFileSync(path)).digest('hex'),
      };
    })
    .filter(({ artifactId }) => !unused.test(artifactId))
    .sort((left, right) => left.artifactId.localeCompare(right.artifactId, 'en'));
  writeFileSync(
    new URL('../src/kafka/jars.generated.json', import.meta.url),
    `${JSON.stringify(jars, null, 2)}\n`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
