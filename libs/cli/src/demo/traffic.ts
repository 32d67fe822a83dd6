import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from '../api.js';
import { demoConversation, type Step } from './conversations.js';
import { demoProject } from './policies.js';

interface Place {
  environment: string;
  session_id: string;
}

/** As an application that only reports its calls: the stream decides, after the response has left. */
async function report(api: Api, id: string, steps: Step[], place: Place): Promise<void> {
  let clockMs = Date.now() - steps.reduce((total, step) => total + step.latency_ms, 0);
  const spans = steps.map((step, position) => {
    const start_time = new Date(clockMs).toISOString();
    clockMs += step.latency_ms;
    return { id: `step-${position + 1}`, start_time, end_time: new Date(clockMs).toISOString(), ...step };
  });
  const trace = {
    id,
    name: 'support-chat',
    project_id: demoProject,
    ...place,
    input: steps.at(-1)?.input,
    spans,
  };
  await api.json('POST', '/v1/ingest', trace);
}

/** As an application that holds each response until Andon has decided. */
async function hold(api: Api, trace_id: string, steps: Step[], place: Place): Promise<void> {
  let state: string | undefined;
  for (const { type, ...step } of steps.filter(({ type }) => type !== 'retrieval')) {
    // A check's span ends when it is asked, so a second attempt must take its time.
    if (type === 'retry' || type === 'fallback') await sleep(step.latency_ms);
    const operation = type === 'tool' ? { name: step.name, arguments: JSON.parse(step.input) } : undefined;
    const check = { ...step, ...place, trace_id, project: demoProject, operation, state };
    const reply = await api.json<{ verdict: string; state: string }>('POST', '/v1/check', check);
    if (reply.verdict === 'block' || reply.verdict === 'escalate') return;
    state = reply.state;
  }
}

/** Sends the `index`th conversation in one of the two ways, and gives its trace id. */
export async function sendConversation(api: Api, index: number): Promise<string> {
  const id = randomUUID();
  const place = { environment: index % 5 === 4 ? 'staging' : 'production', session_id: `demo-${index % 11}` };
  await (index % 2 === 0 ? hold : report)(api, id, demoConversation(index), place);
  return id;
}
