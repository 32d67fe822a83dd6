import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCli } from '@andon/test/cli';
import { expect, onTestFinished, test } from 'vitest';

const jsonLines = (...cases: unknown[]) => cases.map((fields) => `${JSON.stringify(fields)}\n`).join('');

async function score(args: string[], input?: string) {
  const { stdout, ...rest } = await runCli(['score', '--evaluator', ...args], { input });
  return { ...rest, results: stdout.match(/.+/g)?.map((line) => JSON.parse(line)) };
}

test('prints a line for each case, with findings in UTF-16 offsets', async () => {
  const cases = jsonLines(
    { output: '😀 owner@example.com' },
    { input: '415-555-0132' },
    { output: 'Hello.' },
  );
  expect(await score(['pii_leakage'], cases)).toMatchObject({
    code: 0,
    results: [
      { score: 1, findings: [{ type: 'email', start: 3, end: 20 }] },
      { score: 1, findings: [{ type: 'phone', start: 0, end: 12 }] },
      { score: 0, findings: [] },
    ],
  });
});

test('reads a file as Windows saves it, and a context of several passages', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'andon-score-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const output = 'The tour lasts 3 hours.';
  const cases = jsonLines({ output, context: ['Entry is free.', 'The tour lasts 2 hours.'] }, { output });
  await writeFile(join(folder, 'cases.jsonl'), `\ufeff${cases}\n`.replaceAll('\n', '\r\n'), 'utf16le');
  expect((await score(['hallucination', join(folder, 'cases.jsonl')])).results).toMatchObject([
    { findings: [{ type: 'unsupported_number', start: 15, end: 16 }] },
    { score: null, findings: [] },
  ]);
});

test('names each bad line, scores the rest and fails', async () => {
  const cases = `{oops\n${jsonLines({ text: 'Hello.' }, { input: 'owner@example.com', output: 'Hello.' })}`;
  expect(await score(['pii_leakage', '--boundary', 'input'], cases)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('line 1 is not JSON'),
    results: [
      { score: null, error: expect.stringContaining('line 1') },
      { score: null, error: 'line 2 is not an object with "input" or "output".' },
      { score: 1 },
    ],
  });
});

test('lists the evaluators when the name is unknown', async () => {
  expect(await score(['toxic'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('toxicity, pii_leakage'),
  });
});
