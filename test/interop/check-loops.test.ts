import { exampleOf, runExample } from '@andon/test/doc-examples';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, describe, test } from 'vitest';

/** Each loop of docs/check.md, with a model that names itself and repeats the question. */
const programs = {
  python: `${exampleOf('docs/check.md', 'The loop in Python', 'python').code}
print(answer(lambda model, question: f"{model} says {question}", "main", os.environ["QUESTION"]))`,
  sh: `${exampleOf('docs/check.md', 'The loop with curl', 'sh').code}
call_model() { printf '%s says %s' "$1" "$2"; }
answer main "$QUESTION"`,
};

const policies = [
  { trigger: 'output contains "block"', action: { type: 'block', text: 'Blocked.' } },
  { trigger: 'output contains "main says fall back"', action: { type: 'fallback', model: 'spare' } },
  { trigger: 'output contains "retry"', action: { type: 'retry', backoff_ms: 1 }, max_retry_depth: 2 },
  { trigger: 'output contains "review"', action: { type: 'escalate', text: 'Held.' } },
];

let stack;
beforeAll(async () => {
  stack = await startStack({ services: ['gateway', 'control', 'hitl', 'projector'] });
  for (const policy of policies)
    await stack.owner.must('POST', '/v1/policies', { name: policy.trigger, ...policy });
});
afterAll(() => stack?.stop());

describe.each(Object.entries(programs))('the loop in %s', (language, code) => {
  const ask = (QUESTION) =>
    runExample(
      { language, code },
      { ANDON_URL: stack.url, ANDON_API_KEY: stack.apiKey, no_proxy: '*', QUESTION },
    );

  test.for([
    ['"héllo" \\n $HOME', 'main says "héllo" \\n $HOME'],
    ['block', 'Blocked.'],
    ['fall back', 'spare says fall back'],
  ])('answers %s', async ([question, answer], { expect }) => {
    expect(await ask(question)).toBe(`${answer}\n`);
  });

  test.for([
    ['review', 'approve', {}, 'main says review', 0],
    ['review', 'reject', {}, 'Held.', 0],
    ['retry', 'approve', { output: 'Edited.' }, 'Edited.', 2],
  ])(
    'holds %s until an owner says %s',
    async ([question, verdict, body, answer, retry_count], { expect }) => {
      async function decide() {
        const review = await until(
          'a review',
          async () => (await stack.owner.must('GET', '/v1/control/actions/pending')).items[0],
        );
        await stack.owner.must('POST', `/v1/control/actions/${review.id}/${verdict}`, body);
        return review;
      }
      expect(await Promise.all([ask(question), decide()])).toMatchObject([`${answer}\n`, { retry_count }]);
    },
  );
});
