import { spawn } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export interface Artifact {
  groupId: string;
  artifactId: string;
  version: string;
}

export interface Download {
  artifacts: Artifact[];
  folder: string;
  signal?: AbortSignal;
  onArtifact(): void;
}

const mavenLimitMs = 600_000;
const artifactLimitMs = 300_000;

export const jarName = ({ artifactId, version }: Artifact) => `${artifactId}-${version}.jar`;

const limited = (limitMs: number, signal?: AbortSignal) =>
  AbortSignal.any([AbortSignal.timeout(limitMs), ...(signal ? [signal] : [])]);

function pomFor(artifacts: Artifact[]): string {
  const items = artifacts.map(
    ({ groupId, artifactId, version }) =>
      `<artifactItem><groupId>${groupId}</groupId><artifactId>${artifactId}</artifactId><version>${version}</version></artifactItem>`,
  );
  return `<project>
  <modelVersion>4.0.0</modelVersion><groupId>andon</groupId><artifactId>jars</artifactId><version>1</version>
  <build><plugins><plugin><artifactId>maven-dependency-plugin</artifactId><configuration>
    <outputDirectory>\${project.basedir}</outputDirectory><artifactItems>${items.join('')}</artifactItems>
  </configuration></plugin></plugins></build>
</project>`;
}

/** Lets Maven fetch what it can, through the user's mirrors and proxies. Does nothing without Maven. */
export async function downloadWithMaven({ artifacts, folder, signal, onArtifact }: Download): Promise<void> {
  await writeFile(join(folder, 'pom.xml'), pomFor(artifacts));
  const maven = spawn('mvn', ['--batch-mode', 'dependency:copy'], {
    cwd: folder,
    env: { ...process.env, MAVEN_OPTS: `-XX:TieredStopAtLevel=1 ${process.env.MAVEN_OPTS ?? ''}` },
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: mavenLimitMs,
    signal,
  });
  createInterface(maven.stdout).on('line', (line) => line.includes('Configured Artifact') && onArtifact());
  await new Promise((resolve) => maven.once('close', resolve).on('error', resolve));
  signal?.throwIfAborted();
}

type Downloader = (
  artifact: Artifact,
  folder: string,
  repository: string | undefined,
  name: string,
  options: { signal: AbortSignal },
) => Promise<string>;

/** Fetches from `repository`, or from Maven Central. */
export async function downloadDirectly(download: Download, repository?: string): Promise<void> {
  const fetchArtifact: Downloader = createRequire(import.meta.url)('mvn-artifact-download').default;
  const base = repository?.replace(/\/?$/, '/');
  for (const artifact of download.artifacts) {
    const signal = limited(artifactLimitMs, download.signal);
    signal.throwIfAborted();
    await new Promise((resolve, reject) => {
      // The downloader never settles when a response breaks off.
      signal.addEventListener('abort', () => reject(signal.reason));
      fetchArtifact(artifact, download.folder, base, jarName(artifact), { signal }).then(resolve, reject);
    });
    download.onArtifact();
  }
}
