import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { SetupError } from '@andon/service';

const oldestMajor = 17;
const remedy = `Install Java ${oldestMajor} or newer (apt install default-jre-headless, brew install openjdk), or set JAVA_HOME.`;

async function majorVersion(java: string): Promise<number | undefined> {
  const output = await promisify(execFile)(java, ['-version']).catch(() => undefined);
  // Java 8 calls itself 1.8.
  const major = output?.stderr.match(/version "(?:1\.)?(\d+)/)?.[1];
  return major ? Number(major) : undefined;
}

/** The first Java that can run Kafka: the one in JAVA_HOME, then the one on PATH. */
export async function findJava(): Promise<string> {
  const home = process.env.JAVA_HOME;
  let tooOld: number | undefined;
  for (const java of home ? [join(home, 'bin', 'java'), 'java'] : ['java']) {
    const major = await majorVersion(java);
    if (major && major >= oldestMajor) return java;
    tooOld ??= major;
  }
  const problem = tooOld ? `Java ${tooOld} is too old for Kafka.` : 'Kafka needs Java, and none was found.';
  throw new SetupError(`${problem} ${remedy}`);
}
