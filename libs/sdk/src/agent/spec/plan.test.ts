import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { failureOf } from '../../../test/agents.js';
import { fakeModel, localOperation } from '../../testing/agent.js';
import { createAgent, requireApproval } from '../index.js';
import { compilePlan } from './plan.js';

const control = requireApproval();
const refund = localOperation({
  name: 'refund_order',
  kind: 'action',
  source: 'payments',
  idempotency: 'unsafe_once',
  metadata: { risk: 'high', limits: { eur: 1, usd: 2 } },
});
const lookup = localOperation({ name: 'lookup_order' });
const planWith = (...attached) =>
  compilePlan({ operations: [refund, lookup], controls: { operations: attached } });
const guarded = (plan) =>
  [...plan.operations].filter(([, { controls }]) => controls.length).map(([name]) => name);

describe('matching', () => {
  test.each([
    [{ kind: 'action' }],
    [{ name: 'refund_order' }],
    [{ name: ['cancel_order', 'refund_order'] }],
    [{ source: 'payments' }],
    [{ idempotency: 'unsafe_once' }],
    [{ metadata: { risk: 'high' } }],
    [{ metadata: { limits: { usd: 2, eur: 1 } } }],
    [{ kind: 'action', name: 'refund_order', source: 'payments', metadata: { risk: 'high' } }],
  ])('%j picks the refund alone', (when) =>
    expect(guarded(planWith({ control, when }))).toEqual(['refund_order']),
  );

  test.each([[control], [{ control }], [{ control, when: {} }]])(
    'no match means every operation',
    (attached) => expect(guarded(planWith(attached))).toEqual(['refund_order', 'lookup_order']),
  );

  test('one control takes several matches, and runs once where more than one holds', () => {
    const plan = planWith(
      { control, when: { kind: 'action' } },
      { control, when: { source: 'payments' } },
      { control, when: { kind: 'tool', source: 'local' } },
    );
    expect([...plan.operations.values()].map(({ controls }) => controls)).toEqual([[control], [control]]);
  });

  test.each([
    [
      { kind: 'action', name: 'refund_order' },
      { name: ['refund_order'], kind: 'action' },
    ],
    [undefined, { metadata: {} }],
  ])('the same control with the same match is refused: %j and %j', async (first, second) => {
    const error = await failureOf(() =>
      planWith({ control, when: first }, { control: requireApproval(), when: second }),
    );
    expect(error.code).toBe('invalid_spec');
    expect(error.message).toContain('"require_approval" is attached twice with the same match');
  });
});

describe('preflight', () => {
  test.each([
    [{ name: 'lookup_order' }],
    [{ name: 'refund_order', kind: 'tool' }],
    [{ metadata: { risk: 'low' } }],
    [{ metadata: { eur: 1 } }],
  ])('an unsafe_once operation is not guarded by %j', async (when) => {
    const error = await failureOf(() => planWith({ control, when }));
    expect(error).toMatchObject({ code: 'unguarded_operation', details: { operation: 'refund_order' } });
  });

  test('input and output controls do not count, and every unguarded operation is named', async () => {
    const operations = [refund, lookup, { ...refund, name: 'wire_money' }];
    const error = await failureOf(() =>
      compilePlan({ operations, controls: { inputs: [control], outputs: [control] } }),
    );
    expect(error.message).toMatch(/none matches: refund_order, wire_money\.$/);
  });

  test.each(['Lookup_order', ' lookup_order', 'lookupOrder'])('the near miss %j is refused', (name) =>
    expect(() => planWith(control, { control, when: { name } })).toThrow('Did you mean "lookup_order"?'),
  );

  test('pure and idempotent operations need no control', () => {
    const plan = compilePlan({ operations: [lookup, { ...refund, idempotency: 'idempotent' }] });
    expect([...plan.operations.keys()]).toEqual(['lookup_order', 'refund_order']);
  });

  test.each([
    [{ operations: [{ name: 'x', run() {} }] }, 'operations.0.idempotency: must be declared'],
    [{ operations: [lookup, lookup] }, 'two operations named "lookup_order"'],
    [{ operations: [null] }, 'operations.0'],
    [{ operations: [{ ...lookup, parameters: { type: 'object' } }] }, 'must be a zod 4 schema'],
    [{ controls: { input: [control] } }, '"input"'],
    [{ controls: { inputs: [() => 'cont'] } }, 'must be a control'],
    [{ controls: { inputs: [{ control, when: {} }] } }, '"when"'],
    [{ controls: { operations: [{ control, when: { nme: 'x' } }] } }, '"nme"'],
    [{ controls: { operations: [{ ...control, when: { name: 'x' } }] } }, 'must be a control'],
    [{ controls: { max_turns: 0 } }, 'controls.max_turns'],
    [{ controls: { timeout: 2 ** 31 } }, 'controls.timeout'],
  ])('a bad spec is refused with its cause: %#', async (spec, cause) => {
    const error = await failureOf(() => compilePlan(spec));
    expect([error.code, error.message]).toEqual(['invalid_spec', expect.stringContaining(cause)]);
  });

  test.each([
    [{}, '`model` must be a function'],
    [{ model: fakeModel(), client: {} }, '`client` is not one of'],
    [{ model: fakeModel(), snapshotSecret: undefined }, '`snapshotSecret` is given but empty'],
  ])('bad options are refused: %#', (options, cause) =>
    expect(() => createAgent({}, options)).toThrow(cause),
  );
});

test('the fingerprint follows what a spec declares, and not its computed defaults', () => {
  const withSchema = (parameters) => ({ operations: [{ ...lookup, parameters }] });
  const specs = [
    {},
    { name: 'other' },
    { instructions: 'Be brief.' },
    { result: z.object({}) },
    { controls: { inputs: [control] } },
    { controls: { outputs: [control] } },
    { controls: { max_turns: 2 } },
    withSchema(z.object({ id: z.number() })),
    withSchema(z.object({ id: z.string().default(() => crypto.randomUUID()) })),
  ];
  const fingerprints = () => specs.map((spec) => compilePlan(spec).fingerprint);
  expect(new Set(fingerprints()).size).toBe(specs.length);
  expect(fingerprints()).toEqual(fingerprints());
});
