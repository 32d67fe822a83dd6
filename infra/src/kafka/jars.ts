import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { SetupError } from '@andon/service';
import { readIfPresent } from '../files.js';
import { type Artifact, type Download, downloadDirectly, downloadWithMaven, jarName } from './maven.js';

interface Jar extends Artifact {
  sha256: string;
}

export interface JarOptions {
  cacheDir?: string;
  /** A Maven repository to use in place of Maven itself and of Maven Central. */
  repository?: string;
  signal?: AbortSignal;
  onDownload?(done: number, total: number): void;
}

function defaultCacheDir(): string {
  const { ANDON_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  return join(ANDON_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'andon'), 'jars');
}

async function isIntact(folder: string, jar: Jar): Promise<boolean> {
  const content = await readIfPresent(join(folder, jarName(jar)));
  return content !== undefined && createHash('sha256').update(content).digest('hex') === jar.sha256;
}

async function lacking(folder: string, jars: Jar[]): Promise<Jar[]> {
  const intact = await Promise.all(jars.map((jar) => isIntact(folder, jar)));
  return jars.filter((_, index) => !intact[index]);
}

/** Downloads beside the cache and renames what passes its check, so concurrent starts need no lock. */
async function fetchInto(cacheDir: string, jars: Jar[], options: JarOptions): Promise<void> {
  const { repository = process.env.ANDON_MAVEN_REPOSITORY || undefined, signal, onDownload } = options;
  const folder = await mkdir(cacheDir, { recursive: true })
    .then(() => mkdtemp(join(cacheDir, 'download-')))
    .catch((cause) => {
      throw new SetupError(`Cannot write to ${cacheDir}. Set ANDON_CACHE_DIR to a folder of yours.`, {
        cause,
      });
    });
  let missing = jars;

  async function attempt(downloader: (download: Download) => Promise<void>): Promise<void> {
    let done = jars.length - missing.length;
    onDownload?.(done, jars.length);
    try {
      await downloader({
        artifacts: missing,
        folder,
        signal,
        onArtifact: () => onDownload?.(++done, jars.length),
      });
    } finally {
      const failed = await lacking(folder, missing);
      const fetched = missing.filter((jar) => !failed.includes(jar)).map(jarName);
      for (const name of fetched) await rename(join(folder, name), join(cacheDir, name));
      missing = failed;
    }
  }

  try {
    if (!repository) await attempt(downloadWithMaven);
    if (missing.length > 0) await attempt((download) => downloadDirectly(download, repository));
  } catch (cause) {
    signal?.throwIfAborted();
    const reason = (cause instanceof Error ? cause.message : String(cause)).replace(/\/\/[^/\s]*@/g, '//');
    throw new SetupError(
      `Could not download Kafka (${reason}). Check the network, or set ANDON_MAVEN_REPOSITORY to a mirror.`,
    );
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
  if (missing[0]) {
    throw new SetupError(
      `${jarName(missing[0])} does not match its SHA-256 sum. Set ANDON_MAVEN_REPOSITORY to another mirror.`,
    );
  }
}

/** The paths of `jars` in the user's cache, each checked against its sum and fetched if it fails. */
export async function ensureJars(jars: Jar[], options: JarOptions = {}): Promise<string[]> {
  const cacheDir = resolve(options.cacheDir ?? defaultCacheDir());
  const missing = await lacking(cacheDir, jars);
  if (missing.length > 0) await fetchInto(cacheDir, missing, options);
  return jars.map((jar) => join(cacheDir, jarName(jar)));
}
