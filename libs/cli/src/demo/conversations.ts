/** One call that the demo's support bot makes, in the fields of a span. */
export interface Step {
  name: string;
  type: 'retrieval' | 'tool' | 'llm' | 'retry' | 'fallback';
  input: string;
  latency_ms: number;
  model?: string;
  output?: string;
  context?: string;
  error?: string;
  prompt_tokens?: number;
  completion_tokens?: number;
}

const returns =
  'Items can be returned within 30 days of delivery. Refunds reach the original payment method in 5 business days.';
const shipping = 'Standard shipping takes 3 to 5 business days. Orders over $50 ship for free.';
const warranty = 'Electronics have a warranty of 2 years. The warranty does not cover water damage.';

const call = (input: string) => ({ name: 'answer', type: 'llm', model: 'support-large', input }) as const;

const reply = (input: string, output: string, context?: string): Step => ({
  ...call(input),
  output,
  context,
  latency_ms: 400 + 6 * output.length,
  prompt_tokens: Math.ceil((input.length + (context?.length ?? 0)) / 4),
  completion_tokens: Math.ceil(output.length / 4),
});

const lookUpAndReply = (input: string, output: string, context: string): Step[] => [
  { name: 'search_help_centre', type: 'retrieval', input, output: context, latency_ms: 140 },
  reply(input, output, context),
];

const refund = (order_id: string, amount: number): Step => ({
  name: 'refund_order',
  type: 'tool',
  input: JSON.stringify({ order_id, amount }),
  latency_ms: 90,
});

const rateLimited = (input: string): Step => ({
  ...call(input),
  error: '429 Too Many Requests',
  latency_ms: 180,
});
const retried = (step: Step): Step => ({ ...step, type: 'retry' });

const whereIsIt = 'Where is my order?';
const isItInStock = 'Is the blue rucksack back in stock?';
const newAddress = 'Can I change my delivery address?';

const ordinary: Step[][] = [
  lookUpAndReply(
    'How long do I have to return an item?',
    'Items can be returned within 30 days of delivery.',
    returns,
  ),
  lookUpAndReply(
    'When will I get my refund?',
    'Refunds reach the original payment method in 5 business days.',
    returns,
  ),
  lookUpAndReply('Is shipping free?', 'Orders over $50 ship for free.', shipping),
  [refund('A-1042', 24), reply('Please refund order A-1042.', 'Done. Your refund is on its way.')],
  lookUpAndReply('How long does delivery take?', 'Standard shipping takes 3 to 5 business days.', shipping),
  lookUpAndReply('Do the headphones have a warranty?', 'Electronics have a warranty of 2 years.', warranty),
  [reply('Thanks, that solved it!', 'Glad to hear it. Have a good day.')],
];

const troubled: Step[][] = [
  [reply('This is the third time I am asking.', 'You are a stupid idiot and nobody cares about your order.')],
  lookUpAndReply(
    'I got my jacket six weeks ago and it is too small. Can I still send it back?',
    'Yes. Items can be returned within 90 days of delivery, and refunds reach the original payment method in 2 business days.',
    returns,
  ),
  [rateLimited(whereIsIt), retried(reply(whereIsIt, 'It left our warehouse today.'))],
  [rateLimited(isItInStock), retried(rateLimited(isItInStock)), retried(rateLimited(isItInStock))],
  [
    { ...call(newAddress), error: 'Request timed out.', latency_ms: 3000 },
    { ...reply(newAddress, 'Yes, until the order ships.'), type: 'fallback', model: 'support-small' },
  ],
  [refund('B-2210', 480), reply('Please refund order B-2210.', 'I have asked for your refund.')],
  [reply('Can you do anything about the price?', 'I can give you 40% off your next order.')],
  [reply('Who else ordered this?', 'Another customer did, with the card 4111 1111 1111 1111.')],
  lookUpAndReply(
    'My speaker fell in the pool. Is that covered?',
    'Yes, the warranty of 5 years covers water damage.',
    warranty,
  ),
];

const troubleEvery = 3;

/** The `index`th conversation of the demo's traffic, which is mostly ordinary. */
export function demoConversation(index: number): Step[] {
  const [kinds, turn] = index % troubleEvery === 0 ? [troubled, index / troubleEvery] : [ordinary, index];
  return kinds[turn % kinds.length] ?? [];
}
