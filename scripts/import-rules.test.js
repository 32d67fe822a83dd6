import { expect, test } from 'vitest';
import { violations } from './import-rules.js';

const check = (file, source) => violations(file, source, ['gateway', 'policy']);

test.each([
  ['services/gateway/src/a.ts', "import { start } from '@andon/policy';", 'imports the policy service'],
  [
    'services/gateway/src/a.ts',
    "import {\n  a,\n} from '../../policy/src/b.js';",
    'reaches into services/policy',
  ],
  ['libs/service/src/a.ts', "const { Kafka } = await import('kafkajs');", 'only libs/stream'],
  ['libs/engine/src/a.ts', "import { readFile } from 'node:fs';", 'pure engine'],
  ['libs/engine/src/a.ts', 'const now = Date.now();', 'pure engine'],
])('%s may not hold %j', (file, source, problem) => {
  expect(check(file, source)).toEqual([expect.stringContaining(problem)]);
});

test.each([
  ['libs/cli/src/a.ts', "import { start } from '@andon/policy';"],
  ['libs/stream/src/a.ts', "import { Kafka } from 'kafkajs';"],
  ['libs/engine/src/a.ts', "import type { Policy } from '@andon/schemas/policy';"],
])('%s may hold %j', (file, source) => {
  expect(check(file, source)).toEqual([]);
});
