import { withStream } from '@andon/cli/connect';
import { openDatabase } from '@andon/database';
import { replay } from '@andon/projector';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { createLog } from '@andon/service';
import { outgoing } from '@andon/stream';
import { startStack } from '@andon/test/stack';
import { part, span } from '@andon/test/trace-parts';
import { expect, onTestFinished, test } from 'vitest';

const dayMs = 86_400_000;

test('content past the retention period goes, also from a replay, while the audit log and pending reviews stay', async () => {
  const stack = await startStack();
  const database = openDatabase(stack.env, createLog('test', stack.env));
  onTestFinished(() => database.close().then(stack.stop));
  const get = (path) => stack.owner.must('GET', path);
  const countOf = async (table) => (await database.query(`select count(*) from ${table}`))[0].count;

  await stack.owner.must('POST', '/v1/policies', {
    name: 'Review',
    scope: { project: 'recent' },
    trigger: 'output contains "secret"',
    action: { type: 'escalate' },
  });
  const spans = [span({ input: 'a secret', output: 'the secret' })];
  const aged = (trace_id, project, days) =>
    outgoing(
      topics.traces,
      traceKey('default', trace_id),
      part({ trace_id, project, spans, received_ms: Date.now() - days * dayMs }),
    );
  // More than one step of pruning.
  const old = Array.from({ length: 1100 }, (_, at) => aged(`old-${at}`, 'old', 31));
  await withStream('test', stack.env, (stream) =>
    stream.publisher('test').publish([...old, aged('recent', 'recent', 29)]),
  );
  await stack.settle();
  const [review] = (await get('/v1/control/actions/pending')).items;
  expect(review.output).toBe('the secret');
  await expect.poll(() => countOf('spans')).toBe(1101);
  const csv = await get('/v1/audit/export');

  await stack.restart('projector');
  await expect.poll(() => Promise.all(['traces', 'spans'].map(countOf))).toEqual([1, 1]);
  await replay({ env: stack.env });
  expect((await get('/v1/traces')).items).toMatchObject([{ id: 'recent' }]);

  await stack.halt('projector');
  await stack.start('projector', { ANDON_RETENTION_DAYS: '0.000001' });
  const content = ['traces', 'spans', 'scores', 'evaluations', 'actions', 'review_contents'];
  await expect.poll(() => Promise.all(content.map(countOf))).toEqual(content.map(() => 0));
  expect((await stack.owner.get('/v1/traces/recent')).status).toBe(404);
  expect((await get('/v1/control/actions/pending')).items).toMatchObject([{ id: review.id, output: null }]);
  expect(await get('/v1/audit/export')).toBe(csv);

  await stack.owner.must('POST', `/v1/control/actions/${review.id}/approve`, { output: 'an edited secret' });
  await stack.halt('hitl');
  await stack.start('hitl', { ANDON_RETENTION_DAYS: '0.000001' });
  await expect.poll(() => countOf('reviews')).toBe(0);
  expect(await get('/v1/audit/export')).toContain('review.approved');
});
