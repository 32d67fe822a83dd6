import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';

const file = readFileSync(new URL('../../docker-compose.yml', import.meta.url), 'utf8');
const { services } = parse(file, { merge: true });

test.each([
  ['OPENAI_API_KEY', ['gateway', 'evaluator']],
  ['ANTHROPIC_API_KEY', ['gateway', 'evaluator']],
  ['ANDON_AUDIT_KEY_FILE', ['control']],
])('Compose gives %s only to %j', (variable, holders) => {
  expect(Object.keys(services).filter((name) => variable in services[name].environment)).toEqual(holders);
});
