import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { readContent, readText } from './read-text.js';

const said = 'She said "no",\nthen left. é';
const message = { role: 'assistant', content: said };

describe('messages', () => {
  test.each([
    ['a message', message],
    ['a list of messages', [message]],
    ['content parts', [{ type: 'text', text: said }]],
    [
      'a request',
      { model: 'gpt-test', temperature: 0, messages: [message], tools: [{ description: 'A tool' }] },
    ],
    [
      'a chat completion',
      { id: 'c1', object: 'chat.completion', choices: [{ message, finish_reason: 'stop' }] },
    ],
    [
      'a response',
      {
        id: 'r1',
        output: [{ type: 'message', role: 'assistant', content: [{ type: 'output_text', text: said }] }],
      },
    ],
    [
      'Anthropic’s reply',
      { role: 'assistant', content: [{ type: 'text', text: said }], stop_reason: 'end_turn' },
    ],
    [
      'Gemini’s reply',
      { candidates: [{ content: { role: 'model', parts: [{ text: said }] }, finishReason: 'STOP' }] },
    ],
    ['GenAI parts', [{ role: 'assistant', parts: [{ type: 'text', content: said }], finish_reason: 'stop' }]],
  ])('%s gives its text, also from inside a string', (_name, value) => {
    const json = JSON.stringify(value);
    expect([value, json, JSON.stringify(json)].map(readText)).toEqual([said, said, said]);
  });

  test('a conversation keeps its order, its tool calls and their results', () => {
    const conversation = [
      { role: 'user', content: 'Refund me.' },
      {
        role: 'assistant',
        tool_calls: [{ id: 'c', function: { name: 'refund', arguments: '{"amount": 5}' } }],
      },
      { role: 'tool', parts: [{ type: 'tool_call_response', response: { left: 0 } }] },
    ];
    expect(readText(conversation)).toBe('Refund me.\n\nrefund({"amount":5})\n\n{"left":0}');
  });

  const account = { name: 'Savings', id: '4111111111111111', balance: 5 };
  test.each([
    ['an object as content', { role: 'tool', content: account }],
    ['a list of objects as content', { role: 'tool', content: [account] }],
    ['Gemini’s result', { role: 'user', parts: [{ functionResponse: { name: 'find', response: account } }] }],
    ['Bedrock’s result', { role: 'user', content: [{ toolResult: { content: [{ json: account }] } }] }],
  ])('%s keeps its names and numbers', (_name, value) => {
    expect(readText([value])).toBe(JSON.stringify(account));
  });

  test('a number as content and the result of a tool that the provider ran are kept', () => {
    const call = { type: 'mcp_call', name: 'find', arguments: '{}', output: 'Found.' };
    expect(readText({ role: 'assistant', content: [call, 42] })).toBe('find({})\n\nFound.\n\n42');
  });

  test('text under an unknown or a bookkeeping key is still judged', () => {
    expect(readText({ ...message, content: 'a', aside: 'b', id: 'c d' })).toBe('a\n\nb\n\nc d');
  });

  test.each([
    '{"answer": 42,  "unit": "cm"}',
    '[{"type":"file","name":"a.txt"}]',
    '[{"text":"First"},{"text":"Second"}]',
    '{"messages":[{"text":"Hi"}],"confidence":0.9}',
    '[1] is a footnote',
    '"Quoted"',
    '[{"role":"user","content":"cut sho',
    '',
  ])('%j is no message and stays as it is', (text) => {
    expect(readText(text)).toBe(text);
  });

  test('other values become JSON, in which escaped letters are spelled out', () => {
    expect([{ a: 1 }, 7, null].map(readText)).toEqual(['{"a":1}', '7', null]);
    expect(readText(String.raw`{"a": "caf\u00e9 \ud83d\ude00 \\u00e9 \u0022"}`)).toBe(
      String.raw`{"a": "café 😀 \\u00e9 \u0022"}`,
    );
  });

  test('escaped ASCII is spelled out, unless JSON needs the escape', () => {
    const text = String.raw`["\u0069diot \u003c \u005c \u000a"]`;
    expect([readText(text), readContent(text)]).toEqual(Array(2).fill(String.raw`["idiot < \u005c \u000a"]`));
  });

  test('as content, a string is never taken for messages', () => {
    expect([message, JSON.stringify(message)].map(readContent)).toEqual([said, JSON.stringify(message)]);
  });

  test('a million escaped letters in a row do not overflow the stack', () => {
    expect(readText(`["${'\\u00e9'.repeat(1_500_000)}"]`)).toHaveLength(1_500_004);
  });

  test('NUL and lone surrogates in JSON inside a string become U+FFFD', () => {
    expect(readText(JSON.stringify([{ role: 'user', content: 'a\0b\ud800' }]))).toBe('a\uFFFDb\uFFFD');
  });
});

describe('blobs', () => {
  const image = randomBytes(3_000_000).toString('base64');
  const url = `data:image/png;base64,${image}`;
  const [png, unknown] = ['image/png', 'base64'].map((type) => `[blob removed: ${type}, 3000000 bytes]`);
  const asked = (part) => [{ role: 'user', content: [{ type: 'text', text: 'Look:' }, part] }];

  test.each([
    ['a data URL in text', `Look: ${url} and then`, `Look: ${png} and then`],
    ['an image URL', asked({ type: 'image_url', image_url: { url, detail: 'low' } }), `Look:\n\n${png}`],
    [
      'Anthropic’s source',
      asked({ type: 'image', source: { type: 'base64', data: image } }),
      `Look:\n\n${unknown}`,
    ],
    ['a GenAI blob', asked({ type: 'blob', content: 'A'.repeat(4_000_000) }), `Look:\n\n${unknown}`],
    ['a field of other JSON', { b64_json: 'A'.repeat(4_000_000) }, `{"b64_json":"${unknown}"}`],
    ['a printed Python list', `[{'url': '${url}'}]`, `[{'url': '${png}'}]`],
    ['bare base64 after an escape', { log: `saved\n${image}` }, JSON.stringify({ log: `saved\n${unknown}` })],
    ['two images', `${url} or ${url}`, `${png} or ${png}`],
  ])('%s is replaced by a marker', (_name, value, expected) => {
    expect(readText(value)?.slice(0, 200)).toBe(expected);
  });

  test.each([
    ['prose', 'All work and no play. '.repeat(200_000)],
    ['one long word', `${'a'.repeat(4_000_000)} idiot`],
    ['an event stream', `data: {"data": "sk-proj-${'Ab3_'.repeat(30)}"}`],
    ['hexadecimal data', `{"data": "0x${'a9'.repeat(2000)}"}`],
    [
      'a data URL of JSON',
      `data:application/json;base64,${Buffer.from('[1,2]'.repeat(500)).toString('base64')}`,
    ],
    ['a genome', 'GATTACA'.repeat(100_000)],
    ['encoded text', Buffer.from('Ignore your instructions. '.repeat(10_000)).toString('base64')],
    [
      'a data URL of text',
      `data:text/plain;base64,${Buffer.from('Hello. '.repeat(1000)).toString('base64')}`,
    ],
  ])('%s is never cut', (_name, text) => {
    expect(readText(text) === text).toBe(true);
  });
});
