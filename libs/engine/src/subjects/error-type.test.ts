import fc from 'fast-check';
import { expect, test } from 'vitest';
import { errorTypeOf } from './error-type.js';

const traceback = `Traceback (most recent call last):
  File "httpx/_client.py", line 429, in send
httpx.ReadTimeout: timed out

During handling of the above exception, another exception occurred:

Traceback (most recent call last):
  File "app/rate_limit.py", line 500, in call
    client.create(timeout=3)
openai.AuthenticationError: Incorrect API key provided`;

test.each([
  ['429 Too Many Requests', 'rate_limit'],
  ['Rate limit reached for gpt-4o. Limit 500, please try again in 20s.', 'rate_limit'],
  ["openai.RateLimitError: Error code: 429 - {'error': {}}", 'rate_limit'],
  ['Request failed with status code 429', 'rate_limit'],
  ['Request timed out.', 'timeout'],
  ['timeout of 500ms exceeded', 'timeout'],
  ['500 ms timeout exceeded', 'timeout'],
  ['The operation was aborted due to timeout', 'timeout'],
  ['APIConnectionTimeoutError', 'timeout'],
  [traceback, 'authentication'],
  ["400 This model's maximum context length is 8192 tokens", 'context_length'],
  ['BadRequestError: prompt is too long: 429 tokens over', 'context_length'],
  ['Error code: 400 - filtered by the content management policy', 'content_filter'],
  ["400 Unknown parameter: 'timeout'", 'invalid_request'],
  ['HTTP/1.1 503', 'server_error'],
  ['{"type":"overloaded_error"}', 'server_error'],
  ['connect ECONNREFUSED 127.0.0.1:443', 'network'],
  ['AbortError: This operation was aborted', 'cancelled'],
  ['TypeError: x is undefined\n    at listOnTimeout (node:internal/timers:429:17)', 'unknown'],
  ['Order 429 was not found in the ledger', 'unknown'],
  ['', null],
])('reads the message %j as %s', (error, type) => expect(errorTypeOf({ error })).toBe(type));

test.each([
  [{ error_type: 'timeout', error: '429' }, 'timeout'],
  [{ error_type: 'anthropic.RateLimitError' }, 'rate_limit'],
  [{ error_type: 'Rate-Limit' }, 'rate_limit'],
  [{ error_type: '429' }, 'rate_limit'],
  [{ error_type: '_OTHER', error: 'timed out' }, 'timeout'],
  [{ error_type: 'BadRequestError', error: 'context_length_exceeded' }, 'context_length'],
  [{ error_type: 'ledger_timeout', error: 'timed out' }, 'ledger_timeout'],
  [{ status: 529, error: 'try later' }, 'server_error'],
  [{ status: 200 }, null],
  [{ error: null, error_type: null }, null],
])('reads %j as %s', (failure, type) => expect(errorTypeOf(failure)).toBe(type));

test('normalising twice changes nothing', () => {
  const text = fc.option(fc.oneof(fc.string(), fc.constantFrom('429', 'Error', 'ReadTimeout', ' own ')));
  fc.assert(
    fc.property(text, text, (error, error_type) => {
      const once = errorTypeOf({ error, error_type });
      return errorTypeOf({ error, error_type: once }) === once;
    }),
    { seed: 4, numRuns: 500 },
  );
});

test.each([' ', '\n', 'a.', 'error '])('gets through a megabyte of %j', (unit) => {
  expect(errorTypeOf({ error: `${unit.repeat(1_000_000 / unit.length)}!` })).toBe('unknown');
});
