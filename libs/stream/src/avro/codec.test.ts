import * as avro from '@andon/schemas/avro';
import { topics } from '@andon/schemas/topics';
import avsc from 'avsc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Codec } from './codec.js';

const fields = {
  body: avro.json(),
  maybe: avro.nullable(avro.json()),
  scalar: avro.scalar,
  items: avro.array(avro.record('Item', { name: avro.string })),
};
const sample = avro.record('Sample', fields);
const codec = new Codec(sample);
const framed = (hex) => Buffer.from(`0000000001${hex}`, 'hex');

test.each([
  { body: { a: [1, 'é'] }, maybe: { b: null }, scalar: 1.5, items: [{ name: 'x' }] },
  { body: null, maybe: null, scalar: null, items: [] },
  { body: 'text', maybe: 'text', scalar: 'text', items: [] },
  { body: 0, maybe: false, scalar: true, items: [] },
])('gives back plain values: %j', (value) => {
  expect(codec.decode(codec.encode(value))).toStrictEqual(value);
});

test('values of any size stay whole while later ones are encoded', () => {
  const values = [0, 60_000, 60_000, 60_000, 60_000, 60_000, 300_000, 5].map((length, at) => ({
    body: String(at).repeat(length),
    maybe: null,
    scalar: at,
    items: [],
  }));
  expect(values.map((value) => codec.encode(value)).map(codec.decode)).toEqual(values);
});

test('reads an earlier schema, giving each record its own defaults', () => {
  const later = new Codec(avro.record('Sample', { ...fields, extra: avro.withDefault(avro.json(), '{}') }));
  const decode = later.decoderFor(JSON.parse(avro.toAvroJson(sample)));
  const value = { body: [1], maybe: { a: 1 }, scalar: 'x', items: [{ name: 'x' }] };
  const [first, second] = [decode(codec.encode(value)), decode(codec.encode(value))];
  expect(first).toStrictEqual({ ...value, extra: {} });
  expect(first.extra).not.toBe(second.extra);
});

test.each([
  ['text that is not JSON', '027b000000', /^a JSON field does not hold JSON$/],
  ['a count of a million million items', '02310000808080808040', /lengths/],
  ['a length that points backwards', '023100000401', /lengths/],
  ['bytes left over', '023100000000', /lengths/],
])('refuses %s', (_, hex, message) => {
  expect(() => codec.decode(framed(hex))).toThrow(message);
});

test.each(Object.values(topics))('the schema of $name can read itself as registered', ({ type }) => {
  expect(new Codec(type).decoderFor(JSON.parse(avro.toAvroJson(type)))).toBeTypeOf('function');
});

function valuesOf(schema) {
  if (Array.isArray(schema)) return fc.oneof(...schema.map(valuesOf));
  if (schema.logicalType) return fc.constantFrom({}, { a: [1, 'é'] }, 'text');
  if (schema.items) return fc.array(valuesOf(schema.items), { maxLength: 2 });
  if (schema.values)
    return fc.dictionary(fc.constantFrom('a', 'é', ''), valuesOf(schema.values), { noNullPrototype: true });
  if (schema.fields)
    return fc.record(Object.fromEntries(schema.fields.map(({ name, type }) => [name, valuesOf(type)])));
  return {
    null: fc.constant(null),
    boolean: fc.boolean(),
    int: fc.integer(),
    long: fc.integer({ min: -(2 ** 50), max: 2 ** 50 }),
    double: fc.double(),
    string: fc.string({ unit: 'grapheme' }),
    bytes: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  }[schema];
}

test.each(Object.values(topics))('a value of $name is read and written as avsc does it', ({ type }) => {
  const ours = new Codec(type);
  const schema = JSON.parse(avro.toAvroJson(type));
  const [theirs, resolved] = [avsc.Type.forSchema(schema), ours.decoderFor(schema)];
  const agrees = fc.property(valuesOf(type.schema), (value) => {
    const bytes = ours.encode(value);
    expect([ours.decode(bytes), resolved(bytes)]).toEqual([value, value]);
    expect(theirs.toBuffer(theirs.fromBuffer(bytes.subarray(5)))).toEqual(bytes.subarray(5));
  });
  fc.assert(agrees, { seed: 1, numRuns: 30 });
});

test('a field that is left out takes its default', () => {
  const withDefaults = new Codec(
    avro.record('Sample', { ...fields, body: avro.withDefault(avro.json(), '{}') }),
  );
  const decoded = withDefaults.decode(withDefaults.encode({ scalar: 1 }));
  expect(decoded).toStrictEqual({ body: {}, maybe: null, scalar: 1, items: [] });
});

test.each([
  [{ scalar: [] }, 'scalar'],
  [{ items: [{ name: 7 }] }, 'items.0.name'],
  [{ items: 'a prompt' }, 'items'],
])('refuses to write %j, and names the field', (change, field) => {
  const value = { body: 1, maybe: null, scalar: null, items: [], ...change };
  expect(() => codec.encode(value)).toThrow(`${field} does not fit the schema andon.Sample`);
});

test('reads an array in blocks that state their size, as other writers make them', () => {
  const { items } = codec.decode(framed('023100000104027802027900'));
  expect(items).toEqual([{ name: 'x' }, { name: 'y' }]);
});

test.each([1, 100_000])('a map of %i characters that stands in several places is whole in each', (length) => {
  const [scalars, texts] = [avro.map(avro.scalar), avro.map(avro.string)];
  const sharing = new Codec(avro.record('Sharing', { many: avro.array(scalars), texts }));
  const shared = { a: 'é'.repeat(length) };
  const value = { many: [shared, { b: 1 }, shared, shared], texts: shared };
  expect(sharing.decode(sharing.encode(value))).toEqual(value);
});
