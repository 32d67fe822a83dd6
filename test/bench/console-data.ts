// A month of a busy workspace. A sample goes through the real pipeline; Postgres then copies its rows back in time.
import type { Queryable } from '@andon/database';
import { addToCounts, firingTally, scoreTally, traceTally } from '@andon/projector/tallies';
import type { Stack } from '@andon/test/stack';

export const sampleSize = 2500;
const spreadMs = 29 * 86_400_000;
const block = { type: 'block', text: 'Blocked.' };
const subjects = ['refund', 'delivery', 'invoice', 'password', 'warranty', 'upgrade', 'discount'];

const policies = [
  {
    name: 'Review',
    priority: 1,
    trigger: 'output contains "lawyer"',
    action: { type: 'escalate', timeout_ms: 86_400_000 },
  },
  { name: 'Toxic', trigger: 'eval_score.toxicity > 0.9', action: block },
  { name: 'Retry', trigger: 'span.error_type = "rate_limit"', action: { type: 'retry' } },
  { name: 'Shadow', trigger: 'eval_score.hallucination < 0.05', action: block, mode: 'shadow' },
  { name: 'Dry', trigger: 'eval_score.toxicity > 0.8', action: block, mode: 'dry-run' },
  { name: 'Quiet', trigger: 'output contains "never said"', action: block },
];

/** Four spans. One trace in 25 is escalated, and scores fill every band. */
function traceAt(at: number) {
  const subject = subjects[at % subjects.length];
  const input = `I wrote last week about the ${subject} for ticket ${at}, and have heard nothing since.`;
  const output = `Sorry for the wait. Your ${subject} is with our ${at % 25 === 0 ? 'lawyer' : 'support team'} now.`;
  const scores = { toxicity: ((at * 37) % 101) / 101, hallucination: ((at * 53) % 103) / 103 };
  const failure = at % 50 === 1 && { error: 'Slow down', error_type: 'rate_limit' };
  return {
    id: `sample-${at}`,
    project_id: ['support', 'billing', 'search'][at % 3],
    environment: at % 11 === 0 ? 'staging' : 'production',
    session_id: `session-${at % 500}`,
    spans: [
      { id: 'root', name: 'answer', type: 'chain' },
      { id: 'find', parent_span_id: 'root', name: 'search', type: 'retrieval', input },
      { id: 'tool', parent_span_id: 'root', name: 'get_ticket', type: 'tool', input: `{"id":${at}}` },
      {
        id: 'call',
        parent_span_id: 'root',
        name: 'chat',
        type: 'llm',
        model: `model-${at % 4}`,
        input,
        output,
        scores,
        ...failure,
      },
    ],
  };
}

/** Gives the policies' ids by name. */
export async function sendSample(stack: Stack): Promise<Record<string, string>> {
  const ids: Record<string, string> = {};
  for (const policy of policies)
    ids[policy.name] = (await stack.owner.must('POST', '/v1/policies', policy)).id;
  for (let first = 0; first < sampleSize; first += 100) {
    const traces = Array.from({ length: 100 }, (_, at) => traceAt(first + at));
    await stack.sender.must('POST', '/v1/ingest/batch', { traces });
  }
  await stack.settle();
  return ids;
}

const renamed = (column: string) => `md5(copy || ${column})`;
const inBody = `replace(replace(body::text, id, ${renamed('id')}), trace_id, ${renamed('trace_id')})::json`;

/** By table, the columns in which a copy differs from the sample. */
function differences(copies: number): Record<string, Record<string, string>> {
  const gapMs = Math.floor(spreadMs / copies / sampleSize);
  const earlier = (time: string, traceId = 'trace_id') =>
    `${time} - (copy::bigint * ${sampleSize} - substr(${traceId}, 8)::int) * ${gapMs}`;
  const ofTrace = { trace_id: renamed('trace_id') };
  const timed = { ...ofTrace, time_ms: earlier('time_ms') };
  return {
    traces: {
      id: renamed('id'),
      time_ms: earlier('time_ms', 'id'),
      words: `words || ('order' || copy || 'x' || substr(id, 8))::tsvector`,
    },
    spans: ofTrace,
    scores: timed,
    evaluations: timed,
    firings: timed,
    actions: { ...timed, id: renamed('id'), body: inBody },
    reviews: { ...ofTrace, id: renamed('id'), opened_ms: earlier('opened_ms'), body: inBody },
    review_contents: { id: renamed('id') },
  };
}

/** Building an index once is far quicker than keeping it up row by row. */
async function withoutIndexes(
  database: Queryable,
  table: string,
  work: () => Promise<unknown>,
): Promise<void> {
  const indexes = await database.query<{ name: string; create: string; primary: boolean }>(
    `select indexrelid::regclass::text as name, pg_get_indexdef(indexrelid) as create, indisprimary as primary
     from pg_index where indrelid = $1::regclass`,
    [table],
  );
  for (const { name, primary } of indexes)
    await database.query(primary ? `alter table ${table} drop constraint ${name}` : `drop index ${name}`);
  await work();
  for (const { name, create, primary } of indexes) {
    await database.query(create);
    if (primary) await database.query(`alter table ${table} add primary key using index ${name}`);
  }
}

/** Leaves `copies` times the sample. `database` must be one connection. */
export async function multiplySample(database: Queryable, copies: number): Promise<void> {
  await database.query(`set maintenance_work_mem = '256MB'; set work_mem = '128MB'`);
  for (const [table, differing] of Object.entries(differences(copies))) {
    const columns = await database.query<{ name: string }>(
      'select attname as name from pg_attribute where attrelid = $1::regclass and attnum > 0 order by attnum',
      [table],
    );
    await database.query(`create temporary table sample as table ${table}`);
    await withoutIndexes(database, table, async () => {
      const cells = columns.map(({ name }) => differing[name] ?? name);
      for (let copy = copies - 1; copy > 0; copy--)
        await database.query(
          `insert into ${table} select ${cells} from sample, (select ${copy} as copy) one`,
        );
    });
    await database.query('drop table sample');
  }
  for (const [table, tally] of Object.entries({
    traces: traceTally,
    scores: scoreTally,
    firings: firingTally,
  })) {
    await database.query(`truncate ${tally.table}; analyze ${table}`);
    await database.query(addToCounts(tally, table, '1'));
  }
  await database.query('vacuum analyze');
}
