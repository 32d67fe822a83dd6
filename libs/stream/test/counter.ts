import * as avro from '@andon/schemas/avro';
import type { Topic } from '@andon/schemas/topics';
import { outgoing, type ProcessorOptions } from '../src/index.js';

const note = avro.record('Note', { n: avro.long, text: avro.string });
export type Note = avro.Infer<typeof note>;

const topic = (name: string): Topic<Note> => ({
  name,
  type: note,
  key: 'any',
  cleanup: 'delete',
  retention: 'hour',
  partitions: 'many',
  writers: [],
});
export const input = topic('input');
export const output = topic('output');
export const counts = topic('counts');

/** Passes each note on with its key's running count as text, so that lost or doubled state shows in the output. */
export const counter = (onOpen?: (partition: number) => void): ProcessorOptions<Note> => ({
  name: 'counter',
  input,
  stores: [{ topic: counts }],
  open({ partition, store }) {
    onOpen?.(partition);
    const state = store(counts);
    return {
      handle({ key, value }, effects) {
        const n = (state.get(key)?.n ?? 0) + 1;
        state.set(key, { n, text: '' });
        effects.emit(outgoing(output, key, { n: value.n, text: String(n) }));
        if (value.text === 'throw') throw new TypeError('This note is refused.');
      },
    };
  },
});
