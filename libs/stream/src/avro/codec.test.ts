import * as avro from '@andon/schemas/avro';
import { topics } from '@andon/schemas/topics';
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
