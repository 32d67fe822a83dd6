import { describe, expect, test } from 'vitest';
import { toAvroJson } from './avro.js';
import { buildPart, buildSpan } from './trace-builders.js';
import { spanRecord, tracePartRecord } from './traces.js';

describe.each([
  ['a span', buildSpan, spanRecord],
  ['a part', buildPart, tracePartRecord],
])('%s', (_name, build, record) => {
  const fields = JSON.parse(toAvroJson(record)).fields.map(({ name }) => name);
  const required = { id: 'span', name: 'call', type: 'llm', trace_id: 'trace' };

  test('has the fields of its record, in their order, whatever it is given', () => {
    const built = build({ cost: 0, ...required, input: undefined });
    expect(Object.keys(built)).toEqual(fields);
    expect(built).toMatchObject({ cost: 0, input: null });
    expect(Object.values(built)).not.toContain(undefined);
  });

  test('keeps every field that it is given', () => {
    const given = Object.fromEntries(fields.map((field) => [field, `the ${field}`]));
    expect(build(given)).toEqual(given);
  });

  test('shares no list or map with another', () => {
    const other = Object.values(build(required));
    const containers = Object.values(build(required)).filter((value) => value instanceof Object);
    expect(containers).not.toEqual([]);
    expect(containers.filter((value) => other.includes(value))).toEqual([]);
  });
});
