import { expect, test } from 'vitest';
import { completionsAt } from './completion.js';

/** `|` marks the caret. */
function complete(marked) {
  const source = marked.replace('|', '');
  const { start, end, choices } = completionsAt(source, marked.indexOf('|'), [{ name: 'toxicity' }]);
  return choices[0] ? source.slice(0, start) + choices[0].text + source.slice(end) : null;
}

test.each([
  ['|', 'eval_score.toxicity'],
  ['tox|', 'eval_score.toxicity'],
  ['span.lat|', 'span.latency_ms'],
  ['eval_score.to|xcity > 1', 'eval_score.toxicity > 1'],
  ['attempt > 1 and not (meta|', 'attempt > 1 and not (metadata.'],
  ['output con|', 'output contains'],
  ['output contains "a or b" |', 'output contains "a or b" and'],
  ['span.error_type = "ti|"', 'span.error_type = "timeout"'],
  ['span.error_type in ["timeout", ra|]', 'span.error_type in ["timeout", "rate_limit"]'],
])('%s completes to %s', (marked, completed) => expect(complete(marked)).toBe(completed));

test.each(['output contains "this and out|', 'attempt > |', 'attempt > 0.|', 'output|', 'metadata.tier|'])(
  '%s offers nothing',
  (marked) => expect(complete(marked)).toBeNull(),
);
