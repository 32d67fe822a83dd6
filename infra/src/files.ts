import { readFile, rename, writeFile } from 'node:fs/promises';
import { SetupError } from '@andon/service';
import type { z } from 'zod';

export const hasCode = (error: unknown, code: string) =>
  error instanceof Error && 'code' in error && error.code === code;

export async function readIfPresent(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  }
}

/** Writes with mode 600, and so that a reader sees the whole file or none of it. */
export async function writePrivateJson(path: string, value: unknown): Promise<void> {
  const draft = `${path}.draft`;
  await writeFile(draft, `${JSON.stringify(value, null, 2)}\n`, { mode: 0o600, flush: true });
  await rename(draft, path);
}

export async function readJsonIfPresent<T>(path: string, shape: z.ZodType<T>): Promise<T | undefined> {
  const content = await readIfPresent(path);
  try {
    return content && shape.parse(JSON.parse(content.toString()));
  } catch (cause) {
    throw new SetupError(`${path} is damaged. Restore it, or start with an empty data folder.`, { cause });
  }
}
