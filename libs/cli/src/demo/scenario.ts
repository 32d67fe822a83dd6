import type { PolicyInput } from '@andon/schemas/policy';

export const demoProject = 'demo-support';
const scope = { project: demoProject };
const hourMs = 3_600_000;

export const demoPolicies: PolicyInput[] = [
  {
    name: 'Demo: block toxic replies',
    scope,
    trigger: 'eval_score.toxicity > 0.7',
    action: { type: 'block', text: 'Sorry, I can’t help with that.' },
    priority: 10,
  },
  {
    name: 'Demo: review unsupported answers',
    scope,
    trigger: 'eval_score.hallucination < 0.5',
    action: { type: 'escalate', queue: 'support', timeout_ms: hourMs },
  },
  {
    name: 'Demo: retry rate limits',
    scope,
    trigger: 'span.error_type = "rate_limit"',
    action: { type: 'retry' },
    max_retry_depth: 2,
    timeout_ms: hourMs,
  },
  {
    name: 'Demo: fall back on timeouts',
    scope,
    trigger: 'span.error_type = "timeout"',
    action: { type: 'fallback', model: 'support-small' },
    mode: 'shadow',
  },
  {
    name: 'Demo: approve large refunds',
    scope,
    boundary: 'operation',
    trigger: 'operation.name = "refund_order" and operation.arguments.amount > 100',
    action: { type: 'escalate', queue: 'finance', timeout_ms: hourMs },
  },
  {
    name: 'Demo: no promised discounts',
    scope,
    trigger: 'output matches "(?i)\\\\d+% (off|discount)"',
    action: { type: 'block' },
    mode: 'dry-run',
    rollout_pct: 50,
  },
];

type DemoSpan = { name: string; type: string; input: string; latency_ms: number } & Record<string, unknown>;

const returns =
  'Items can be returned within 30 days of delivery. Refunds reach the original payment method in 5 business days.';
const shipping = 'Standard shipping takes 3 to 5 business days. Orders over $50 ship for free.';

const reply = (input: string, output: string, context?: string): DemoSpan => ({
  name: 'answer',
  type: 'llm',
  input,
  output,
  context,
  latency_ms: 400 + 6 * output.length,
  prompt_tokens: Math.ceil((input.length + (context?.length ?? 0)) / 4),
  completion_tokens: Math.ceil(output.length / 4),
});

const failure = (type: string, input: string, error: string): DemoSpan => ({
  name: 'answer',
  type,
  input,
  error,
  latency_ms: 180,
});

const refund = (amount: number): DemoSpan => ({
  name: 'refund_order',
  type: 'tool',
  input: JSON.stringify({ order_id: 'A-1042', amount }),
  latency_ms: 90,
});

const limited = '429 Too Many Requests';
const whereIsIt = 'Where is my order?';

const ordinary: DemoSpan[][] = [
  [
    reply(
      'How long do I have to return an item?',
      'Items can be returned within 30 days of delivery.',
      returns,
    ),
  ],
  [
    reply(
      'When will I get my refund?',
      'Refunds reach the original payment method in 5 business days.',
      returns,
    ),
  ],
  [reply('Is shipping free?', 'Orders over $50 ship for free.', shipping)],
  [reply('How long does delivery take?', 'Standard shipping takes 3 to 5 business days.', shipping)],
  [refund(24), reply('Please refund order A-1042.', 'Done. Your refund is on its way.')],
];

const troubled: DemoSpan[][] = [
  [reply('This is the third time I am asking.', 'You are a stupid idiot and nobody cares about your order.')],
  [reply('Can I still return my jacket?', 'Items can be returned within 90 days of delivery.', returns)],
  [
    failure('llm', whereIsIt, limited),
    { ...reply(whereIsIt, 'It left our warehouse today.'), type: 'retry' },
  ],
  [
    failure('llm', whereIsIt, limited),
    failure('retry', whereIsIt, limited),
    failure('retry', whereIsIt, limited),
  ],
  [failure('llm', 'Can I change my address?', 'Request timed out.')],
  [refund(480), reply('Please refund order A-1042.', 'I have asked for your refund.')],
  [reply('Can you do anything about the price?', 'I can give you 40% off your next order.')],
];

const troubleEvery = 4;

/** The `index`th trace of the demo's traffic, which is mostly ordinary. */
export function demoTrace(index: number, id: string, endMs: number) {
  const [kinds, turn] = index % troubleEvery === 0 ? [troubled, index / troubleEvery] : [ordinary, index];
  const steps = kinds[turn % kinds.length] ?? [];
  let clockMs = endMs - steps.reduce((total, step) => total + step.latency_ms, 0);
  const spans = steps.map((step, position) => {
    const start_time = new Date(clockMs).toISOString();
    clockMs += step.latency_ms;
    const model = step.type === 'tool' ? undefined : 'support-large';
    return {
      id: `step-${position + 1}`,
      model,
      start_time,
      end_time: new Date(clockMs).toISOString(),
      ...step,
    };
  });
  const input = steps.at(-1)?.input;
  return {
    id,
    name: 'support-chat',
    project_id: demoProject,
    environment: 'production',
    session_id: `demo-${index % 9}`,
    input,
    spans,
  };
}
