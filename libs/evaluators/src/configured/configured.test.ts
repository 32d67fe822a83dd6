import { evaluatorSpec } from '@andon/schemas/evaluators';
import { describe, expect, test } from 'vitest';
import { builtInEvaluators, checkRule, compileSuite, scoreWith } from '../index.js';

const config = (name, spec) => ({ name, version: 3, spec: evaluatorSpec.parse(spec) });
const problemOf = (spec) => checkRule(evaluatorSpec.parse(spec));

function scorer(spec) {
  const evaluator = compileSuite([config('rule', spec)]).local.get('rule');
  return (output) => scoreWith(evaluator, { boundary: 'output', input: null, output, context: null });
}

const found = (spec, text) => scorer(spec)(text).findings.map(({ start, end }) => text.slice(start, end));

describe('keywords', () => {
  test.each([
    [['cat'], 'Cat, concatenate, cats, bobcat, cat_1, (CAT)', ['Cat', 'CAT']],
    [['new', 'new york'], 'New\r\n  York is new, New Yorker', ['New\r\n  York', 'new', 'New']],
    [['C++', '.net', '$5'], 'C++17, ASP.NET, $5 or $50', ['C++', '.NET', '$5']],
    [['caf', 'über'], 'café, ÜBER, darüber', ['ÜBER']],
    [['café'], 'cafe\u0301 cafe', ['cafe\u0301']],
    [["can't"], '😀 I can’t', ['can’t']],
    [['οδός'], 'ΟΔΌΣ', ['ΟΔΌΣ']],
    [['退款', 'refund'], '我要退款了，请refund吧', ['退款', 'refund']],
    [['a.c'], 'abc', []],
  ])('%j in %j', (keywords, text, expected) => {
    expect(found({ type: 'keywords', keywords }, text)).toEqual(expected);
    expect(scorer({ type: 'keywords', keywords })(text).value).toBe(expected.length > 0 ? 1 : 0);
  });

  test('can match parts of words, and by case', () => {
    const spec = { type: 'keywords', keywords: ['cat'], whole_words: false, case_sensitive: true };
    expect(scorer(spec)('Cat bobcat').findings).toEqual([{ type: 'keyword', start: 7, end: 10 }]);
  });

  test('gets through a megabyte of near misses', () => {
    const score = scorer({ type: 'keywords', keywords: ['a a a b'] });
    expect(score(`${'a '.repeat(250_000)}${' '.repeat(500_000)}b`).findings).toHaveLength(1);
  });
});

describe('regex', () => {
  test('marks matches in UTF-16 offsets, and records its version', () => {
    expect(scorer({ type: 'regex', pattern: 'ORD-\\d+' })('😀 ORD-12 ord-3')).toEqual({
      name: 'rule',
      value: 1,
      version: 'regex@3',
      reason: null,
      error: null,
      findings: [{ type: 'match', start: 3, end: 9 }],
    });
    expect(found({ type: 'regex', pattern: 'ORD-\\d+', case_sensitive: false }, 'ord-3')).toEqual(['ord-3']);
  });

  test('finishes where backtracking would not, and caps its findings', () => {
    expect(scorer({ type: 'regex', pattern: '^(a+)+$' })(`${'a'.repeat(50_000)}!`).value).toBe(0);
    expect(scorer({ type: 'regex', pattern: 'a' })('a'.repeat(500)).findings).toHaveLength(100);
    expect(scorer({ type: 'regex', pattern: 'a' })('a'.repeat(250_000)).findings).toHaveLength(4);
  });

  test('gives no score for a call without an output', () => {
    expect(scorer({ type: 'regex', pattern: '^$' })(null)).toMatchObject({ value: null, error: null });
  });

  test.each([
    ['(?=a)b', 'no lookaround'],
    ['(a', 'missing closing )'],
    ['x{1000}'.repeat(11), 'too large'],
  ])('refuses %s', (pattern, cause) => {
    expect(problemOf({ type: 'regex', pattern })).toEqual({
      field: 'pattern',
      message: expect.stringContaining(cause),
    });
  });
});

describe('json_schema', () => {
  const schemaScorer = (schema) => scorer({ type: 'json_schema', schema });
  const order = schemaScorer({
    type: 'object',
    required: ['id'],
    properties: {
      id: { pattern: '^o\\d+$' },
      tag: { pattern: '^[\\u0061-\\u007a]+$' },
      mail: { format: 'email' },
    },
    additionalProperties: false,
    'x-note': 'ignored',
  });

  test.each([
    [' {"id": "o1", "tag": "new", "mail": "any"}\n', 1, null],
    ['{}', 0, "#/required: must have required property 'id'"],
    ['{"id": "new"}', 0, '#/properties/id/pattern: must match pattern "^o\\d+$"'],
    ['{"id": "o1", "private": 1}', 0, '#/additionalProperties: must NOT have additional properties'],
    ['', 0, 'The text is not JSON.'],
    ['```json\n{"id": "o1"}\n```', 0, 'The text is not JSON: it is in a code fence.'],
    ['['.repeat(20_000) + ']'.repeat(20_000), 0, 'The JSON nests over 64 levels deep.'],
  ])('case %#', (text, value, reason) => {
    expect(order(text)).toMatchObject({ value, reason, error: null });
  });

  test('takes prices as multiples of a cent, and any string as an item', () => {
    const price = schemaScorer({ multipleOf: 0.01 });
    expect([price('19.99').value, price('19.995').value]).toEqual([1, 0]);
    expect(schemaScorer({ uniqueItems: true })('["\\ud800", "\\ud800"]').value).toBe(0);
  });

  test('reads draft 07 where the schema says so', () => {
    const score = schemaScorer({
      $schema: 'http://json-schema.org/draft-07/schema#',
      items: [{ type: 'string' }],
    });
    expect([score('["a", 1]').value, score('[1]').value]).toEqual([1, 0]);
  });

  test('runs the patterns of values and of keys in linear time', () => {
    const nearMiss = `${'a'.repeat(50_000)}!`;
    expect(schemaScorer({ pattern: '^(a+)+$' })(JSON.stringify(nearMiss)).value).toBe(0);
    const keyed = schemaScorer({ patternProperties: { '^(a+)+$': true }, additionalProperties: false });
    expect([keyed(JSON.stringify({ [nearMiss]: 1 })).value, keyed('{"aa": 1}').value]).toEqual([0, 1]);
  });

  test('finds duplicates among many objects, whatever the order of their keys', () => {
    const score = schemaScorer({ uniqueItems: true });
    const items = Array.from({ length: 50_000 }, (_, a) => ({ a, b: 0 }));
    expect(score(JSON.stringify(items)).value).toBe(1);
    expect(score(JSON.stringify([...items, { b: 0, a: 7 }])).value).toBe(0);
  });

  test('looks through many items for one that fits a reference', () => {
    const score = schemaScorer({ contains: { $ref: '#/$defs/word' }, $defs: { word: { type: 'string' } } });
    const numbers = Array(200_000).fill(1);
    expect(score(JSON.stringify(numbers)).reason).toBe('#/contains: must contain at least 1 valid item(s)');
    expect(score('[1, "a", 2]').value).toBe(1);
  });

  test('follows references over a long list, but not exponentially often for one value', () => {
    const list = schemaScorer({ items: { $ref: '#/$defs/item' }, $defs: { item: { type: 'number' } } });
    expect([list(JSON.stringify(Array(5000).fill(1))).value, list('[1, "a"]').value]).toEqual([1, 0]);
    const branch = { type: 'array', items: { $ref: '#' } };
    expect(schemaScorer({ anyOf: [branch, branch] })(`${'['.repeat(60)}1${']'.repeat(60)}`)).toMatchObject({
      value: null,
      error: 'The schema follows over 1000 references for one value.',
    });
  });

  test.each([
    [{ type: 'text' }, 'schema is invalid'],
    [{ pattern: '(?!a)' }, 'no lookaround'],
    [{ $ref: 'https://example.com/schema.json' }, "can't resolve reference"],
    [{ $schema: 'http://json-schema.org/draft-04/schema#' }, '$schema must name'],
    [{ allOf: [{ $ref: '#' }] }, 'over 1000 references'],
  ])('refuses %j', (schema, cause) => {
    expect(problemOf({ type: 'json_schema', schema })).toEqual({
      field: 'schema',
      message: expect.stringContaining(cause),
    });
  });
});

test('a suite sorts a workspace’s evaluators by where and when they run', () => {
  const { local, remote, always } = compileSuite([
    { name: 'toxicity', version: 1, spec: { type: 'llm_judge' } },
    { name: 'newer', version: 1, spec: { type: 'not_invented_yet' } },
    config('hallucination', { type: 'built_in', run: 'when_needed' }),
    config('rating', { type: 'supplied' }),
    config('rivals', { type: 'keywords', keywords: ['acme'] }),
  ]);
  const untouched = [...builtInEvaluators.keys()].filter((name) => !/^(toxicity|hallucination)$/.test(name));
  expect([...remote]).toEqual(['toxicity', 'newer']);
  expect(always).toEqual([...untouched, 'rivals']);
  expect([...local.keys()].sort()).toEqual([...always, 'hallucination'].sort());
});
