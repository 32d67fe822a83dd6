import { expect, test } from 'vitest';
import { readLines, readText } from './index.js';

const text = 'first é\n\n  \n😀 fourth\n';
const utf16 = (content) => Buffer.from(content, 'utf16le');
const byteByByte = (bytes) => [...bytes].map((byte) => Uint8Array.of(byte));

async function linesOf(source) {
  const lines = [];
  for await (const line of readLines(source)) lines.push(line);
  return lines;
}

test.each([
  ['plain UTF-8', Buffer.from(text)],
  ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
  ['joined files with a mark each', Buffer.from(`\uFEFF${text.replace('😀', '\uFEFF😀')}`)],
  ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ['UTF-16 from PowerShell', utf16(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16 with no mark', utf16(text)],
  ['big-endian UTF-16', utf16(`\uFEFF${text}`).swap16()],
  ['big-endian UTF-16 with no mark', utf16(text).swap16()],
])('%s reads the same, wherever the chunks end', async (_name, bytes) => {
  for (const source of [[bytes], byteByByte(bytes)]) {
    expect(await readText(source)).toBe(text);
    expect(await linesOf(source)).toEqual([
      { number: 1, text: 'first é' },
      { number: 4, text: '😀 fourth' },
    ]);
  }
});

test('reads empty and very short files', async () => {
  expect([await readText([]), await readText([Buffer.from('1')])]).toEqual(['', '1']);
});

test('names the line that is in a legacy code page, and reads the others', async () => {
  const source = [Buffer.from('one\ncafé\nthree', 'latin1')];
  expect((await linesOf(source)).map(({ problem }) => Boolean(problem))).toEqual([false, true, false]);
  await expect(readText(source)).rejects.toThrow('line 2 is not valid UTF-8');
});

test('refuses UTF-32 by name', async () => {
  await expect(readText([Buffer.from('fffe000061000000', 'hex')])).rejects.toThrow('UTF-32');
});
