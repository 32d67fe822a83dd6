import avsc from 'avsc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReadingTap, WritingTap } from './taps.js';

const plain = avsc.Type.forSchema('string');
const texts = fc.oneof(
  fc.string({ maxLength: 80, size: 'max' }),
  fc.string({ unit: 'binary' }),
  fc.stringMatching(/^[ab]{0,9}$/),
);

function written(text, room = 400) {
  const tap = new WritingTap(Buffer.alloc(room), 0);
  tap.writeString(text);
  return tap;
}

test('strings are written and read as avsc itself does', () => {
  const agrees = fc.property(texts, (text) => {
    const { buf, pos } = written(text);
    expect(buf.subarray(0, pos)).toEqual(plain.toBuffer(text));
    expect(new ReadingTap(buf, 0).readString()).toBe(text);
    expect(written(text, 8).pos).toBe(pos);
  });
  fc.assert(agrees, { seed: 1, numRuns: 500 });
});

test('half a surrogate pair is written as valid UTF-8', () => {
  const { buf, pos } = written('a\ud83d');
  expect(new TextDecoder('utf-8', { fatal: true }).decode(buf.subarray(1, pos))).toBe('a\ufffd');
});

test('a length that runs past the record is refused', () => {
  expect(() => new ReadingTap(Buffer.from([8, 97]), 0).readString()).toThrow('lengths');
});
