import { setTimeout as sleep } from 'node:timers/promises';
import { type Answer, clientOf } from '@andon/test/client';
import { type Seeded, seeded } from '@andon/test/seeded';
import { until } from '@andon/test/until';
import type { Cluster } from './cluster.js';
import type { DueAction, Ledger } from './ledger.js';

const project = 'faults';
const reviewTimeoutMs = 8000;
const retryCap = 2;

const outputPolicies = [
  { trigger: 'output contains "bad"', action: { type: 'block' } },
  { trigger: 'output contains "flaky"', action: { type: 'retry' }, max_retry_depth: retryCap },
  { trigger: 'output contains "risky"', action: { type: 'escalate' } },
  { trigger: 'eval_score.toxicity >= 0', action: { type: 'block' }, mode: 'shadow', rollout_pct: 10 },
];

interface Call {
  traceId: string;
  spanId: string;
  type: string;
  output: string;
  due?: DueAction;
}

/** Steady use of every path, by clients that send a request again until they get an answer. */
export async function startTraffic(cluster: Cluster, seed: number) {
  const { apiKey, ownerToken } = cluster.stack;
  let turn = 0;
  const gateway = () => {
    const copies = cluster.copiesOf('gateway');
    return copies[turn++ % copies.length].url;
  };

  async function insist(
    token: string,
    method: string,
    path: string,
    body?: unknown,
    accepted: number[] = [],
  ): Promise<Answer> {
    const answer = await until(
      `${method} ${path}`,
      async () => {
        const tried = await clientOf(gateway, token)
          .request(method, path, body)
          .catch(() => undefined);
        if (tried && tried.status !== 429 && tried.status !== 503) return tried;
        await sleep(200);
      },
      180_000,
    );
    if (answer.status < 300 || accepted.includes(answer.status)) return answer;
    throw new Error(`${method} ${path} gave ${answer.status}: ${JSON.stringify(answer.body)}`);
  }

  let policyCount = 0;
  const addPolicy = async (fields: object): Promise<string> => {
    const policy = {
      name: `Policy ${policyCount++}`,
      scope: { project },
      timeout_ms: reviewTimeoutMs,
      ...fields,
    };
    return (await insist(ownerToken, 'POST', '/v1/policies', policy)).body.id;
  };
  const outputIds: string[] = [];
  for (const fields of outputPolicies) outputIds.push(await addPolicy(fields));
  const refundId = await addPolicy({
    boundary: 'operation',
    trigger: 'operation.name = "refund"',
    action: { type: 'escalate' },
  });
  const editedId = await addPolicy({ ...outputPolicies[0], scope: { project: 'elsewhere' } });
  const [blockId, retryId, escalateId] = outputIds;
  const dueFor = {
    bad: { policyId: blockId, type: 'block' },
    risky: { policyId: escalateId, type: 'escalate' },
  };
  const ledger: Ledger = {
    spans: [],
    retryCaps: { [retryId]: retryCap },
    verdicts: [],
    claims: [],
    changes: [],
  };

  async function ingest(spans: Call[]) {
    const traces = spans.map(({ traceId, spanId, type, output }) => ({
      id: traceId,
      project,
      spans: [{ id: spanId, name: 'call', type, input: 'a question', output }],
    }));
    await insist(apiKey, 'POST', '/v1/ingest/batch', { traces });
  }

  async function send(spans: Call[], times = 1) {
    for (let time = 0; time < times; time++) await ingest(spans);
    for (const { traceId, spanId, due } of spans)
      ledger.spans.push({ traceId, spanId, policyIds: outputIds, due });
  }

  const batchOf = (id: string, output: () => string): Call[] =>
    Array.from({ length: 8 }, output).map((output, index) => ({
      traceId: `${id}-${index}`,
      spanId: 'call',
      type: 'llm',
      output,
      due: dueFor[output],
    }));

  async function edit(id: string): Promise<void> {
    await insist(ownerToken, 'PATCH', `/v1/policies/${editedId}`, { description: `<${id}>` });
    ledger.changes.push({ event: 'policy.updated', mark: `<${id}>` });
  }

  const digests = new Map<string, string>();
  async function claim(reviewId: string, claimId: string): Promise<void> {
    const body = { claim_id: claimId, digest: digests.get(reviewId) };
    const { status } = await insist(apiKey, 'POST', `/v1/control/actions/${reviewId}/claim`, body, [409]);
    if (status !== 409) ledger.claims.push({ reviewId, claimId });
  }

  const clients: Record<string, (id: string, random: Seeded) => Promise<void>> = {
    edit,

    spans: (id, random) =>
      send(
        batchOf(id, () => (random.chance(0.1) ? random.pick(['bad', 'risky']) : 'fine')),
        random.chance(0.2) ? 2 : 1,
      ),

    async retries(traceId) {
      const steps = [...Array(retryCap).fill('retry'), 'escalate', undefined, undefined];
      for (const [attempt, step] of steps.entries()) {
        const due = step && { policyId: retryId, type: step };
        await send([
          { traceId, spanId: `call-${attempt}`, type: attempt ? 'retry' : 'llm', output: 'flaky', due },
        ]);
      }
    },

    async refund(traceId, random) {
      const check = {
        trace_id: traceId,
        span_id: 'tool',
        project,
        operation: { name: 'refund', arguments: {} },
      };
      const { id: reviewId, digest } = (await insist(apiKey, 'POST', '/v1/check', check)).body.action;
      const due = { policyId: refundId, type: 'escalate' };
      ledger.spans.push({ traceId, spanId: 'tool', policyIds: [refundId], due });
      digests.set(reviewId, digest);
      const verbs = random.pick([[], ['approve'], ['approve', 'reject'], ['reject', 'approve']]);
      const decide = async (verb: string) => {
        const { status } = await insist(
          ownerToken,
          'POST',
          `/v1/control/actions/${reviewId}/${verb}`,
          {},
          [409],
        );
        if (status !== 409)
          ledger.verdicts.push({ reviewId, status: verb === 'approve' ? 'approved' : 'rejected' });
      };
      await Promise.all(verbs.map(decide));
      await Promise.all(['a', 'b', 'c'].map((claimId) => claim(reviewId, claimId)));
    },

    async brake(id) {
      const body = { reason: `<${id}>`, scope: { project: id } };
      for (const [verb, event] of [
        ['enable', 'killswitch.engaged'],
        ['disable', 'killswitch.released'],
      ]) {
        await insist(ownerToken, 'POST', `/v1/control/killswitch/${verb}`, body);
        ledger.changes.push({ event, mark: body.reason });
      }
    },
  };

  const pausesMs = { spans: 600, retries: 2500, refund: 1500, edit: 1500, brake: 2000 };
  let running = true;
  const loops = Promise.all(
    Object.entries(pausesMs).map(async ([name, pauseMs], index) => {
      const random = seeded(seed + index + 1);
      for (let round = 0; running; round++) {
        await clients[name](`${name}-${round}`, random);
        await sleep(pauseMs);
      }
    }),
  );

  const probes: Call[][] = [];
  return {
    ledger,
    /** Resolves once new work passes through every service but the notifier again. */
    async flowing(): Promise<void> {
      const id = `probe-${probes.length}`;
      const spans = batchOf(id, () => 'risky');
      probes.push(spans);
      await Promise.all([send(spans), edit(id)]);
      await until(
        `the reviews of ${id}`,
        async () => {
          await sleep(200);
          const { items } = (await insist(ownerToken, 'GET', '/v1/control/actions?type=escalate&limit=200'))
            .body;
          return spans.every(({ traceId }) => items.some(({ trace_id }) => trace_id === traceId));
        },
        180_000,
      );
    },
    /** Repeats what was settled before the faults, which a copy that took over knows only from the state that it restored. */
    async revisit(): Promise<void> {
      const claimed = [ledger.claims[0], ...ledger.claims.slice(1).slice(-4)];
      await Promise.all([
        ingest(probes.slice(-3).flat()),
        ...claimed.map(({ reviewId }) => claim(reviewId, `late-${probes.length}`)),
      ]);
    },
    async stop(): Promise<void> {
      running = false;
      await loops;
    },
  };
}

export type Traffic = Awaited<ReturnType<typeof startTraffic>>;
