import { topics } from '@andon/schemas/topics';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createReadModels } from './read-models.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function given({ ends, written }) {
  const state = { ends, written, queries: 0 };
  const query = async () => {
    state.queries += 1;
    return state.written.map((next_offset, partition) => ({ topic: 'traces', partition, next_offset }));
  };
  const { caughtUp } = createReadModels({
    database: { query },
    stream: { endOffsets: async () => state.ends ?? new Promise(() => {}), partitionOf: async () => 1 },
  });
  /** What a call has answered after so long, if anything. */
  async function answerAfter(ms, key?) {
    const answers = [];
    caughtUp([topics.traces], key).then((freshness) => answers.push(freshness));
    await vi.advanceTimersByTimeAsync(ms);
    return answers[0];
  }
  return { state, caughtUp, answerAfter };
}

test('callers wait together until the projector has reached the end', async () => {
  const { state, caughtUp } = given({ ends: [5, 5], written: [5, 4] });
  const answers = Promise.all(Array.from({ length: 100 }, () => caughtUp([topics.traces])));
  await vi.advanceTimersByTimeAsync(100);
  state.written = [5, 5];
  await vi.advanceTimersByTimeAsync(10);
  expect(new Set(await answers)).toEqual(new Set(['current']));
  expect(state.queries).toBeLessThan(20);
});

test('a key waits for its own partition only', async () => {
  expect(await given({ ends: [9, 5], written: [0, 5] }).answerAfter(0, 'key')).toBe('current');
});

test('a backlog is waited for once, and waiting resumes when it is gone', async () => {
  const { state, answerAfter } = given({ ends: [9, 9], written: [1, 1] });
  expect(await answerAfter(2100)).toBe('behind');
  expect(await answerAfter(0)).toBe('behind');
  Object.assign(state, { ends: [10, 9], written: [9, 9] });
  expect(await answerAfter(1000)).toBeUndefined();
});

test('a Kafka that does not answer delays one read, and later ones only briefly', async () => {
  const { state, answerAfter } = given({ ends: undefined, written: [1, 1] });
  expect(await answerAfter(2000)).toBe('unknown');
  expect(await answerAfter(200)).toBe('unknown');
  state.ends = [1, 1];
  expect(await answerAfter(0)).toBe('current');
});
