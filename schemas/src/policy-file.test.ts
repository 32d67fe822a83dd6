import { expect, test } from 'vitest';
import { policyFileJsonSchema } from './policy-file.js';

test('the JSON Schema that is shipped follows the contract (`npx vitest run schemas --update` rewrites it)', () =>
  expect(`${JSON.stringify(policyFileJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    'policy-file.generated.json',
  ));
