import { judgedText, MAX_FINDINGS } from '@andon/evaluators';
import { z } from 'zod';
import { malformed } from './failure.js';
import { bearer, type Protocol } from './protocol.js';

const answerShape = z.object({
  score: z.number().min(0).max(1).nullable(),
  reason: z.string().nullish(),
  findings: z.array(z.object({ type: z.string().max(100), start: z.int().min(0), end: z.int() })).nullish(),
});

/** The user's own scoring service. */
export const scoringService = (name: string): Protocol => ({
  request: ({ boundary, input, output, context }, key) => ({
    headers: bearer(key),
    body: { evaluator: name, boundary, input, output, context },
  }),

  read(answer, input) {
    const { data } = answerShape.safeParse(answer);
    if (!data) throw malformed('the answer is not {score, reason?, findings?} with a score from 0 to 1');
    const findings = (data.findings ?? []).slice(0, MAX_FINDINGS);
    const length = judgedText(input)?.length ?? 0;
    if (findings.some(({ start, end }) => start > end || end > length)) {
      throw malformed('a finding lies outside the judged text');
    }
    return { score: data.score, findings, reason: data.reason ?? undefined };
  },
});
