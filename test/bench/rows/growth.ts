// Cost per item and restart time with ten times the traces, policies, pending reviews and audit entries.
import { topics } from '@andon/schemas/topics';
import { extendAuditLog } from '../audit-log.js';
import { type Deployment, withDeployment } from '../deployment.js';
import { median, type Row, scaled, secondsFor } from '../result.js';
import { policyOf, rulesOf } from '../workload.js';

/** Each measuring approves this many, and the small data is measured twice. */
const approvals = 40;
const unit = {
  traces: scaled(5000),
  policies: 20,
  reviews: Math.max(2 * approvals, scaled(1000)),
  entries: scaled(10_000),
};
const held = { project: 'held' };
const inScope = 10;

const settle = (andon: Deployment) => andon.stored(topics.approvals, topics.audit);

/** The policies that it adds are other projects', so that each span still meets ten. */
async function grow(andon: Deployment, units: number, policiesMade = 0): Promise<void> {
  await andon.run([]);
  await extendAuditLog(andon.stream, units * unit.entries);
  await andon.run();
  for (const rule of rulesOf(units * unit.policies - policiesMade)) {
    const project = `project-${units}-${rule.name}`;
    await andon.owner.must('POST', '/v1/policies', { ...policyOf(rule), name: project, scope: { project } });
  }
  await andon.ingest(units * unit.reviews, held.project);
  await andon.ingest(units * unit.traces);
  await settle(andon);
}

async function medianMs(times: number, work: (n: number) => Promise<unknown>): Promise<number> {
  const seconds = [];
  for (let n = 0; n < times; n++) seconds.push(await secondsFor(() => work(n)));
  return 1000 * median(seconds);
}

async function costsOf(andon: Deployment, policyId: string) {
  const { owner } = andon;
  await andon.run([]);
  const restart = 1000 * (await secondsFor(() => andon.run()));
  const thousandSpans = () => andon.ingest(1000).then(() => settle(andon));
  await medianMs(2, thousandSpans);
  const thousand_spans = await medianMs(3, thousandSpans);
  const { items } = await owner.must('GET', `/v1/control/actions/pending?limit=${approvals}`);
  return {
    restart,
    thousand_spans,
    review: await medianMs(items.length, (n) =>
      owner.must('POST', `/v1/control/actions/${items[n].id}/approve`),
    ),
    audited_change: await medianMs(40, (n) =>
      owner.must('PATCH', `/v1/policies/${policyId}`, { priority: 2 + (n % 2) }),
    ),
  };
}

export default (() =>
  withDeployment(async (andon) => {
    await andon.run();
    await andon.addPolicies(rulesOf(inScope));
    const action = { type: 'escalate', timeout_ms: 86_400_000 };
    const { id } = await andon.owner.must('POST', '/v1/policies', {
      name: 'Hold',
      scope: held,
      trigger: 'true',
      action,
      priority: 1,
    });
    await grow(andon, 1, inScope + 1);
    // Otherwise Kafka would be colder for the small data than for the large.
    await costsOf(andon, id);
    const small = await costsOf(andon, id);
    await grow(andon, 9);
    const large = await costsOf(andon, id);
    return Object.entries(large).map(([name, ours]) => ({
      name: `growth_${name}`,
      ours,
      unit: 'ms',
      peer: { name: 'a tenth of the data', value: small[name] },
      target: { atMost: 1.5 },
    }));
  })) satisfies Row;
