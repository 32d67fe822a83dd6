import { int, long, nullable, record, string, withDefault } from '@andon/schemas/avro';
import { topics } from '@andon/schemas/topics';
import { expect, test } from 'vitest';
import { breakingChanges, readReleased, withRelease } from './released.js';

const all = Object.values(topics);

test('every schema is fully compatible with all of its released versions', () => {
  const released = readReleased();
  expect(Object.keys(released)).toEqual(
    expect.arrayContaining(['traces', 'decisions', 'killswitch', 'audit']),
  );
  expect(breakingChanges(all, released)).toEqual([]);
});

test('a required field added to the real decisions schema fails the check', () => {
  const { schema } = topics.decisions.type;
  const type = { schema: { ...schema, fields: [...schema.fields, { name: 'region', type: 'string' }] } };
  const changed = Object.values({ ...topics, decisions: { ...topics.decisions, type } });
  expect(breakingChanges(changed, readReleased())).toContainEqual(
    expect.stringMatching(/^decisions: The new schema cannot read data of version 1: .*region/),
  );
});

const orders = (fields) => [{ name: 'orders', type: record('Order', fields) }];
const first = withRelease(orders({ id: string, count: int }), {});

test.each([
  ['removing a required field', orders({ id: string }), 'Version 1 cannot read'],
  ['renaming a field', orders({ id: string, amount: int }), 'cannot read data of version 1'],
  ['widening a type', orders({ id: string, count: long }), 'Version 1 cannot read'],
  ['making a field nullable', orders({ id: nullable(string), count: int }), 'Version 1 cannot read'],
  ['removing a topic', [], 'is gone'],
])('%s fails the check', (_, changed, problem) => {
  expect(breakingChanges(changed, first)).toContainEqual(expect.stringContaining(problem));
});

test('a change must also fit the versions before the last', () => {
  const second = orders({ id: string, count: withDefault(int, 0) });
  const third = orders({ id: string });
  expect(breakingChanges(third, withRelease(second, {}))).toEqual([]);
  expect(breakingChanges(third, withRelease(second, first))).toEqual([
    expect.stringContaining('Version 1 cannot read'),
  ]);
});

test('a field with a default passes, and is recorded once', () => {
  const next = orders({ id: string, count: int, note: nullable(string) });
  expect(breakingChanges(next, first)).toEqual([]);
  expect(withRelease(next, withRelease(next, first)).orders).toHaveLength(2);
});
