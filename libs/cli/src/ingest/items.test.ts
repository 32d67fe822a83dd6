import { otlpRequest, otlpSpan } from '@andon/test/otlp';
import { expect, test } from 'vitest';
import { readItems } from './items.js';

async function collect(chunks) {
  const items = [];
  for await (const item of readItems(chunks)) items.push(item);
  return items;
}

/** Reads the text whole and a byte at a time, which must agree. */
async function read(text) {
  const bytes = Buffer.from(text);
  const items = await collect([bytes]);
  expect(await collect([...bytes].map((byte) => Uint8Array.of(byte)))).toEqual(items);
  return items;
}

const json = JSON.stringify;
const traces = [
  { id: 'a', input: 'é "traces": [ } \\', metadata: { traces: [1] }, spans: [{ name: 's' }] },
  { id: 'b', spans: [{ name: 't' }, { name: 'u' }] },
];
const [a, b] = traces.map((trace) => json(trace));
const pretty = (value) => json(value, null, 2);

test.each([
  ['JSON Lines', `${a}\n\n${b}`],
  ['joined files', `\uFEFF${a}\r\n\uFEFF${b}\r\n`],
  ['a list', json(traces)],
  ['a printed list', pretty(traces)],
  ['a list with no indentation', pretty(traces).replace(/^ +/gm, '')],
  ['a list with an item on each line', `[\n${a},\n${b}\n]\n`],
  ['a batch with other fields', pretty({ version: 1, traces, next: { page: [2] } })],
  ['a batch on each line', `{"traces":[${a}]}\n{"traces":[${b}]}`],
  ['printed traces, one after another', traces.map(pretty).join('\n')],
])('reads %s', async (_name, text) => {
  expect((await read(text)).map(({ value }) => value)).toEqual(traces);
});

test.each([
  '{"id":"cut in a str',
  '{"id":"x","spans":[',
  '{"id":"x",',
  '{',
  '{"id": oops}',
  '{"traces":[{"id":',
  '{"traces":[',
  '[INFO] started {"id":"x"}',
  '[1, 2]',
  '42',
  '}',
  '{"level":"info"}',
])('the line %s is named, wherever it stands, and costs no other', async (bad) => {
  for (const at of [0, 1, 2]) {
    const items = await read(`${[a, b].toSpliced(at, 0, bad).join('\n')}\n`);
    expect(items.flatMap(({ value }) => value ?? [])).toEqual(traces);
    expect(new Set(items.flatMap(({ problem, line }) => (problem ? line : [])))).toEqual(new Set([at + 1]));
  }
});

test.each([
  ['a missing quote', '"a",', '"a,', 3],
  ['a missing brace', '\n  },', ',', 2],
])(
  '%s in a printed list is named by its line and costs no other trace',
  async (_name, whole, broken, line) => {
    expect(await read(pretty(traces).replace(whole, broken))).toMatchObject([
      { line, problem: expect.stringContaining('not valid JSON') },
      { value: traces[1] },
    ]);
  },
);

test('a file that is cut short says so', async () => {
  expect(await read(`[${a},`)).toMatchObject([
    { value: traces[0] },
    { problem: expect.stringContaining('too early') },
  ]);
});

test('a line in a legacy code page is named', async () => {
  expect(await collect([Buffer.from(`${b}\n${a}`, 'latin1')])).toMatchObject([
    { value: traces[1] },
    { line: 2, problem: expect.stringContaining('not valid UTF-8') },
  ]);
});

test('traces with no id get ids that differ, and that stay the same however the file is laid out', async () => {
  const idsIn = async (text) => (await read(text)).map(({ value }) => value.id);
  const ids = await idsIn('{"name":"x"}\n{"name":"x"}');
  expect(new Set(ids).size).toBe(2);
  expect(await idsIn(pretty([{ name: 'x' }, { name: 'x' }]))).toEqual(ids);
});

test('an OTLP resource with many spans is cut into requests that each keep the resource', async () => {
  const request = otlpRequest(Array(2500).fill(otlpSpan()), { 'service.name': 'support' });
  const items = await collect([Buffer.from(json(request))]);
  const { resource } = request.resourceSpans[0];
  expect(items).toMatchObject(
    [1000, 1000, 500].map((count) => ({ list: 'resourceSpans', count, value: { resource } })),
  );
});
