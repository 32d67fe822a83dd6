import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('.', import.meta.url));

/** The strings that the PII check of `@openai/guardrails` finds, by entity. It is all patterns, and runs offline. */
export function guardrailsPii(entities: string[]): (text: string) => Promise<Record<string, string[]>> {
  if (!existsSync(join(folder, 'node_modules/@openai/guardrails'))) {
    const flags = ['--no-package-lock', '--no-audit', '--ignore-scripts', '--prefix', folder];
    execFileSync('npm', ['install', ...flags], { cwd: folder, stdio: ['ignore', 2, 2] });
  }
  const { pii } = createRequire(import.meta.url)('@openai/guardrails');
  return async (text) => (await pii({}, text, { entities, block: true })).info.detected_entities;
}
