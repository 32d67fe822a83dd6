// Performs the retries that Andon requests for responses that have already left, and reports each as a `retry`
// span. Andon judges that span in turn, until an output passes or the policy's cap escalates the trace.
import { setTimeout as sleep } from 'node:timers/promises';
import { consumeDecisions, type Decision } from 'andon/consumer';

type Retry = Extract<Decision, { type: 'retry' }>;
type Turn = { role: string | null; start: number; end: number };
type Span = {
  id: string;
  model: string | null;
  input: string | null;
  context: string | null;
  metadata: { 'andon.turns'?: Turn[] };
};
type Trace = Span & { spans: Span[] };
type Completion = { choices: { message: { content: string | null } }[] };

function required(name: string): string {
  const value = process.env[name];
  if (value) return value;
  console.error(`Set ${name}.`);
  process.exit(1);
}

const andonUrl = required('ANDON_URL');
const readerToken = required('ANDON_TOKEN');
const apiKey = required('ANDON_API_KEY');
const providerUrl = required('OPENAI_BASE_URL');
const providerKey = required('OPENAI_API_KEY');

function call(url: string, token: string, body?: object): Promise<Response> {
  return fetch(url, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(60_000),
  });
}

async function read<Body>(response: Response): Promise<Body> {
  if (!response.ok) throw new Error(`${response.status} ${await response.text()}`);
  return (await response.json()) as Body;
}

/** A stored input is text, and its turns say who said which part. A tool's result goes back as the user's. */
function messagesOf({ input, metadata }: Span) {
  const turns = metadata['andon.turns'] ?? [{ role: 'user', start: 0, end: input?.length }];
  return turns.map(({ role, start, end }) => ({
    role: role === 'system' || role === 'assistant' ? role : 'user',
    content: input?.slice(start, end),
  }));
}

/** A failure is an outcome too: the policies decide what follows it. */
async function askModel(span: Span): Promise<{ output?: string | null; error?: string }> {
  try {
    const request = { model: span.model, messages: messagesOf(span) };
    const { choices } = await read<Completion>(
      await call(`${providerUrl}/chat/completions`, providerKey, request),
    );
    return { output: choices[0]?.message.content };
  } catch (error) {
    return { error: String(error) };
  }
}

async function retry({ action_id, trace_id, span_id, project, environment, metadata }: Retry): Promise<void> {
  const found = await call(`${andonUrl}/v1/traces/${encodeURIComponent(trace_id)}`, readerToken);
  if (found.status === 404) return console.log(`Trace ${trace_id} has expired.`);
  const trace = await read<Trace>(found);

  // An event may come twice. The span's id follows from the action's, so the second time there is nothing to do.
  const id = `retry-${action_id}`;
  if (trace.spans.some((span) => span.id === id)) return console.log(`Already done: ${action_id}`);

  const original = trace.spans.find((span) => span.id === span_id) ?? trace;
  await sleep(metadata.delay_ms);
  const start_time = new Date().toISOString();
  const outcome = await askModel(original);
  const { model, context } = original;
  const input = messagesOf(original);
  const times = { start_time, end_time: new Date().toISOString() };
  const span = { id, parent_span_id: span_id, name: 'retry', type: 'retry', model, input, context };
  const spans = [{ ...span, ...times, ...outcome }];
  await read(await call(`${andonUrl}/v1/ingest`, apiKey, { id: trace_id, project, environment, spans }));
  console.log(`Retry ${metadata.retry_count} of trace ${trace_id}: ${outcome.error ?? 'answered'}`);
}

const consumer = await consumeDecisions({
  group: process.env.WORKER_GROUP ?? 'retry-worker',
  from: 'beginning',
  workspace: process.env.ANDON_WORKSPACE ?? 'default',
  // A throw, such as while Andon is unreachable, brings the same event again.
  async onDecision(decision) {
    if (decision.event === 'action' && decision.type === 'retry' && decision.status === 'requested')
      await retry(decision);
  },
});
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => consumer.stop());
console.log('Waiting for retries.');
