import { expect, test, vi } from 'vitest';
import { untilDecided, untilScored } from './stages.js';

const inTurn = (...answers) =>
  vi.fn(async () => {
    const answer = answers.shift();
    if (!answer) throw new Error('Kafka did not acknowledge');
    return answer;
  });

test('waits for the traces that came before it, and for no later ones', async () => {
  const lag = inTurn([2], [5], [4], [0]);
  await untilScored({ endOffsets: inTurn([10], [14], [14], [14]), lag });
  expect(lag).toHaveBeenCalledTimes(3);
});

test.each([
  ['at once', []],
  ['while it waits', [[10]]],
])('lets the backtest go on if Kafka is too slow to answer %s', async (_, ends) => {
  await expect(untilScored({ endOffsets: inTurn(...ends), lag: inTurn([2]) })).resolves.toBeUndefined();
});

test('waits for the evaluator, and then for the policy service', async () => {
  const lag = inTurn([1], [0], [2], [0]);
  expect(await untilDecided({ endOffsets: async () => [5], lag })).toBe(true);
  expect(lag.mock.calls.map(([stage]) => stage)).toEqual(['evaluator', 'evaluator', 'policy', 'policy']);
});
