import { randomUUID } from 'node:crypto';
import type { Client } from './client.js';
import { until } from './until.js';

/** A project of its own in a shared stack, so that one test's policies meet no other's traces. */
export function newProject({ owner, sender }: { owner: Client; sender: Client }) {
  const name = `project-${randomUUID().slice(0, 8)}`;
  const actionsOf = async (traceId: string) =>
    (await owner.must('GET', `/v1/control/actions?trace_id=${traceId}`)).items;
  return {
    name,
    /** By default it blocks outputs that contain "bad". */
    policy: (fields: Record<string, unknown> = {}) =>
      owner.must('POST', '/v1/policies', {
        name: `Policy ${randomUUID()}`,
        scope: { project: name },
        trigger: 'output contains "bad"',
        action: { type: 'block', text: 'Blocked.' },
        ...fields,
      }),
    /** Sends a trace with one model span, which by default matches the default policy. Gives the trace's id. */
    async send(span: Record<string, unknown> = {}, trace: Record<string, unknown> = {}): Promise<string> {
      const spans = [
        { id: randomUUID(), name: 'call', type: 'llm', input: 'a question', output: 'a bad answer', ...span },
      ];
      return (
        await sender.must('POST', '/v1/ingest', { id: randomUUID(), project_id: name, spans, ...trace })
      ).id;
    },
    actionsOf,
    firstAction: (traceId: string) => until('an action', async () => (await actionsOf(traceId))[0]),
    /** The trace, once a policy has been evaluated on it. */
    judged: (traceId: string) =>
      until('an evaluation', async () => {
        const { body } = await owner.get(`/v1/traces/${traceId}`);
        return body.policy_evaluations?.length > 0 && body;
      }),
    pending: async () => (await owner.must('GET', `/v1/control/actions/pending?project=${name}`)).items,
  };
}
