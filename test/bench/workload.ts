// The rules and calls that Andon and its peers are given. Each rule is written once in each one's language.

export interface Rule {
  name: string;
  trigger: string;
  /** For json-rules-engine. */
  conditions: object;
  /** Rule bodies, any of which matches. */
  rego: string[];
}

const fact = (name: string, operator: string, value: unknown) => ({ fact: name, operator, value });

/** No two rules are alike, so nothing is gained by noticing a repeat. */
const kinds: ((n: number) => Omit<Rule, 'name'>)[] = [
  (n) => ({
    trigger: `metadata.risk > ${900 + n} and span.model = "model-1"`,
    conditions: { all: [fact('risk', 'greaterThan', 900 + n), fact('model', 'equal', 'model-1')] },
    rego: [`input.metadata.risk > ${900 + n}; input.model == "model-1"`],
  }),
  (n) => ({
    trigger: `output contains "voucher-${n}."`,
    conditions: { all: [fact('output', 'includes', `voucher-${n}.`)] },
    rego: [`contains(input.output, "voucher-${n}.")`],
  }),
  (n) => ({
    trigger: `span.error_type in ["rate_limit", "timeout"] or span.latency_ms > ${1950 + n}`,
    conditions: {
      any: [fact('error_type', 'in', ['rate_limit', 'timeout']), fact('latency_ms', 'greaterThan', 1950 + n)],
    },
    rego: ['input.error_type in {"rate_limit", "timeout"}', `input.latency_ms > ${1950 + n}`],
  }),
  (n) => ({
    trigger: `span.completion_tokens > ${480 + n} and metadata.tier = "free"`,
    conditions: { all: [fact('completion_tokens', 'greaterThan', 480 + n), fact('tier', 'equal', 'free')] },
    rego: [`input.completion_tokens > ${480 + n}; input.metadata.tier == "free"`],
  }),
];

export const rulesOf = (count: number): Rule[] =>
  Array.from({ length: count }, (_, n) => ({ name: `rule-${n}`, ...kinds[n % kinds.length](n) }));

export const policyOf = ({ name, trigger }: Rule) => ({ name, trigger, action: { type: 'block' as const } });

const sentences = [
  'Your order left our warehouse this morning and should arrive within three working days.',
  'You can follow the parcel from the orders page of your account.',
  'If the size is wrong, print the label in your confirmation email and return it free of charge.',
  'Refunds go back to the card that you paid with, usually within a week.',
  'The warranty covers faults in materials and workmanship for two years.',
  'To change the delivery address, reply before the courier collects the parcel.',
  'Our support desk is open on weekdays from nine in the morning until six.',
];

/** Call number `n`, with 1 KB of text. About one in ten matches a rule. */
export function callOf(n: number) {
  const spread = (prime: number, range: number) => (n * prime) % range;
  const input = `Where is order ${100_000 + n}, and can I still send it back if it does not fit?`;
  const reply = Array.from(
    { length: 16 },
    (_, index) => sentences[(n + index * (1 + (n % 5))) % sentences.length],
  );
  const ending = ` Quote voucher-${spread(37, 200)}.`;
  return {
    model: `model-${n % 3}`,
    input,
    output: reply.join(' ').slice(0, 1024 - input.length - ending.length) + ending,
    latency_ms: spread(7919, 2000),
    completion_tokens: spread(271, 500),
    metadata: { risk: spread(613, 1000), tier: n % 2 ? 'free' : 'paid' },
  };
}

/** The call as the body of an ingest request. */
export const traceOf = (n: number, prefix = 'trace') => ({
  id: `${prefix}-${n}`,
  project: 'bench',
  spans: [{ id: 'call', name: 'chat', type: 'llm', ...callOf(n) }],
});

const spanTexts: string[] = [];

/** The body of a batch of calls from `from` on. Their texts recur every 2,000, which spares the generator most of its work. */
export function batchOf(from: number, count: number, prefix = 'trace', project = 'bench'): string {
  const traces = Array.from({ length: count }, (_, index) => {
    const n = from + index;
    spanTexts[n % 2000] ??= JSON.stringify(traceOf(n % 2000).spans);
    return `{"id":"${prefix}-${n}","project":"${project}","spans":${spanTexts[n % 2000]}}`;
  });
  return `{"traces":[${traces.join(',')}]}`;
}
