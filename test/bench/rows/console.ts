// How long each console page waits for its requests, with 1,000,000 spans and 10,000 pending reviews.
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import pg from 'pg';
import { multiplySample, sampleSize, sendSample } from '../console-data.js';
import { withInfrastructure } from '../infrastructure.js';
import { median, type Result, type Row, scaled } from '../result.js';

const runs = 5;
const ago = (hours: number) => new Date(Date.now() - hours * 3_600_000).toISOString();

/** By page, the ways to view it. A view's requests go out together, along with those that every page makes. */
function viewsOf(policy: Record<string, string>, reviewId: string): Record<string, string[][]> {
  const month = `from=${ago(720)}`;
  const oldDay = `from=${ago(504)}&to=${ago(480)}`;
  const each = (route: string, queries: string[]) => queries.map((query) => [`${route}${query}`]);
  return {
    overview: each('/v1/overview?', [
      ...[1, 6, 24, 168].map((hours) => `from=${ago(hours)}`),
      month,
      `${month}&project=billing`,
    ]),
    policies: [
      ['/v1/policies', '/v1/overview/firings'],
      [`/v1/policies/${policy.Toxic}/versions`, `/v1/control/actions?policy_id=${policy.Toxic}`],
    ],
    queue: [
      ...each('/v1/control/actions/pending?', [
        '',
        'queue=default&reason=policy',
        'reason=control',
        'project=billing',
      ]),
      [`/v1/control/actions/${reviewId}`],
    ],
    traces: each('/v1/traces?limit=50&', [
      ...[
        '',
        oldDay,
        'project=billing&environment=staging',
        'project=none',
        'model=model-1',
        'session_id=session-7',
        'error=true',
      ],
      ...[
        'q=refund',
        'q=order1x17',
        'q=ref',
        'q=order',
        'q=warranty+lawyer',
        'q=nowhere',
        'q=sample-7',
        `q=refund&${oldDay}`,
      ],
      ...[
        `fired=true&${month}`,
        `fired=true&${oldDay}`,
        'fired=false',
        'action_type=fallback',
        'effect=shadow',
        'effect=applied',
      ],
      ...[
        'action_type=retry&effect=shadow',
        'escalation_reason=retry_threshold_exceeded',
        'review_status=pending_approval',
      ],
      ...[
        `policy_id=${policy.Dry}`,
        `policy_id=${policy.Quiet}`,
        `policy_id=${policy.Toxic}&fired=true&from=${ago(1)}`,
      ],
      ...[
        `policy_id=${policy.Dry}&fired=true`,
        'score=toxicity&score_min=0.95',
        'score=toxicity&score_min=2',
        'score=unknown',
        'score=toxicity',
      ],
      ...[
        `score=hallucination&score_min=0.3&score_below=0.35&${oldDay}`,
        'score=pii&score_min=0.5',
        'error=true&action_type=escalate',
      ],
    ]),
    trace: [['/v1/traces/sample-25']],
    audit: [['/v1/audit', '/v1/audit/verify']],
    settings: [['/v1/members', '/v1/apikeys', '/v1/evaluators', '/v1/webhooks', '/v1/dead-letters']],
  };
}

const onEveryPage = ['/v1/session', '/v1/control/killswitch', '/v1/overview/queue'];

type Get = (path: string) => Promise<unknown>;

async function timeView(get: Get, paths: string[]) {
  const samples = [];
  for (let run = 0; run < runs; run++) {
    const startMs = performance.now();
    await Promise.all([...paths, ...onEveryPage].map(get));
    samples.push(performance.now() - startMs);
  }
  return { view: paths.join(' '), ms: median(samples), worstMs: Math.max(...samples) };
}

/** A page counts as slow as its slowest view. */
async function timePage(get: Get, page: string, views: string[][], size: Result['details']): Promise<Result> {
  const timed = [];
  for (const paths of views) timed.push(await timeView(get, paths));
  const slowest = timed.reduce((a, b) => (b.ms > a.ms ? b : a));
  return {
    name: `console_${page}`,
    ours: slowest.ms,
    unit: 'ms median',
    target: { atMost: 300 },
    details: {
      ...size,
      views: views.length,
      slowest_view: slowest.view,
      worst_run_ms: Math.round(Math.max(...timed.map(({ worstMs }) => worstMs))),
    },
  };
}

export default (() =>
  withInfrastructure(async (infrastructure) => {
    const stack = await startStack({ infrastructure });
    const get = (path: string) => stack.owner.must('GET', path);
    const client = new pg.Client(stack.env.ANDON_DATABASE_URL);
    try {
      const policies = await sendSample(stack);
      await until('the projector', async () => {
        const { totals, pipeline } = await get('/v1/overview');
        return totals.traces === sampleSize && pipeline.every(({ lag }: { lag: number }) => lag === 0);
      });
      const [review] = (await get('/v1/control/actions/pending?limit=1')).items;
      await client.connect();
      await multiplySample(
        { query: async (sql, values) => (await client.query(sql, values)).rows },
        scaled(100),
      );

      const { totals, queue } = await get(`/v1/overview?from=${ago(720)}`);
      const size = { spans: totals.spans, pending_reviews: queue.pending };
      const results = [];
      for (const [page, views] of Object.entries(viewsOf(policies, review.id)))
        results.push(await timePage(get, page, views, size));
      return results;
    } finally {
      await client.end();
      await stack.stop();
    }
  })) satisfies Row;
