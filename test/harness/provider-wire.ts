/** What the providers send. It shares no code with the SDK, whose reading of these formats it checks. */

export interface Said {
  serial: number;
  model: string;
  text: string;
  calls: { id: string; name: string; arguments: unknown }[];
}

export interface Wire {
  body(said: Said): object;
  events(said: Said): object[];
  isToken(event: object): boolean;
  error(status: number, message: string): object;
  ending?: string;
}

const [tokensIn, tokensOut, created] = [11, 7, 1_760_000_000];
const words = (text: string) => text.match(/\s*\S+\s*|\s+/g) ?? [];
const halves = (text: string) => [text.slice(0, text.length >> 1), text.slice(text.length >> 1)];
const mentions = (pattern: RegExp) => (event: object) => pattern.test(JSON.stringify(event));
const errorNames: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  429: 'rate_limit_error',
  529: 'overloaded_error',
};
const errorOf = (status: number, message: string) => ({ type: errorNames[status] ?? 'api_error', message });

const chatUsage = {
  prompt_tokens: tokensIn,
  completion_tokens: tokensOut,
  total_tokens: tokensIn + tokensOut,
};
const chatHead = ({ serial, model }: Said) => ({ id: `chatcmpl-${serial}`, created, model });
const chatFinish = ({ calls }: Said) => (calls.length > 0 ? 'tool_calls' : 'stop');

const chat: Wire = {
  body(said) {
    const tool_calls = said.calls.map(({ id, name, arguments: given }) => ({
      id,
      type: 'function',
      function: { name, arguments: JSON.stringify(given) },
    }));
    const message = {
      role: 'assistant',
      content: said.text || null,
      refusal: null,
      ...(tool_calls.length > 0 && { tool_calls }),
    };
    const choices = [{ index: 0, message, logprobs: null, finish_reason: chatFinish(said) }];
    return { ...chatHead(said), object: 'chat.completion', choices, usage: chatUsage };
  },
  events(said) {
    const head = { ...chatHead(said), object: 'chat.completion.chunk' };
    const chunk = (delta: object, finish_reason: string | null = null) => ({
      ...head,
      choices: [{ index: 0, delta, finish_reason }],
    });
    return [
      chunk({ role: 'assistant', content: '' }),
      ...words(said.text).map((content) => chunk({ content })),
      ...said.calls.flatMap(({ id, name, arguments: given }, index) => [
        chunk({ tool_calls: [{ index, id, type: 'function', function: { name, arguments: '' } }] }),
        ...halves(JSON.stringify(given)).map((part) =>
          chunk({ tool_calls: [{ index, function: { arguments: part } }] }),
        ),
      ]),
      chunk({}, chatFinish(said)),
      { ...head, choices: [], usage: chatUsage },
    ];
  },
  isToken: mentions(/"content":"[^"]/),
  error: (status, message) => ({ error: { ...errorOf(status, message), param: null, code: null } }),
  ending: 'data: [DONE]\n\n',
};

const textPart = (text: string) => ({ type: 'output_text', text, annotations: [] });

function responseOf({ serial, model, text, calls }: Said) {
  const status = 'completed';
  const message = {
    type: 'message',
    id: `msg_${serial}`,
    role: 'assistant',
    status,
    content: [textPart(text)],
  };
  const functionCalls = calls.map(({ id, name, arguments: given }) => ({
    type: 'function_call',
    id: `fc_${id}`,
    call_id: id,
    name,
    arguments: JSON.stringify(given),
    status,
  }));
  return {
    id: `resp_${serial}`,
    object: 'response',
    created_at: created,
    model,
    status,
    error: null,
    incomplete_details: null,
    output: [...(text ? [message] : []), ...functionCalls],
    usage: { input_tokens: tokensIn, output_tokens: tokensOut, total_tokens: tokensIn + tokensOut },
  };
}

const responses: Wire = {
  body: responseOf,
  events(said) {
    const response = responseOf(said);
    const events: object[] = [];
    const add = (type: string, fields: object) =>
      events.push({ type: `response.${type}`, sequence_number: events.length, ...fields });
    add('created', { response: { ...response, status: 'in_progress', output: [], usage: null } });
    for (const [output_index, item] of response.output.entries()) {
      const at = { output_index, item_id: item.id };
      if ('arguments' in item) {
        add('output_item.added', { output_index, item: { ...item, status: 'in_progress', arguments: '' } });
        for (const delta of halves(item.arguments)) add('function_call_arguments.delta', { ...at, delta });
        add('function_call_arguments.done', { ...at, name: item.name, arguments: item.arguments });
      } else {
        const within = { ...at, content_index: 0 };
        add('output_item.added', { output_index, item: { ...item, status: 'in_progress', content: [] } });
        add('content_part.added', { ...within, part: textPart('') });
        for (const delta of words(said.text)) add('output_text.delta', { ...within, delta });
        add('output_text.done', { ...within, text: said.text });
        add('content_part.done', { ...within, part: textPart(said.text) });
      }
      add('output_item.done', { output_index, item });
    }
    add('completed', { response });
    return events;
  },
  isToken: mentions(/output_text\.delta/),
  error: chat.error,
};

function messageOf({ serial, model, text, calls }: Said) {
  const uses = calls.map(({ id, name, arguments: input }) => ({ type: 'tool_use', id, name, input }));
  return {
    id: `msg_${serial}`,
    type: 'message',
    role: 'assistant',
    model,
    content: [...(text ? [{ type: 'text', text }] : []), ...uses],
    stop_reason: calls.length > 0 ? 'tool_use' : 'end_turn',
    stop_sequence: null,
    usage: { input_tokens: tokensIn, output_tokens: tokensOut },
  };
}

const messages: Wire = {
  body: messageOf,
  events(said) {
    const { content, stop_reason, ...head } = messageOf(said);
    const usage = { input_tokens: tokensIn, output_tokens: 1 };
    return [
      { type: 'message_start', message: { ...head, content: [], stop_reason: null, usage } },
      { type: 'ping' },
      ...content.flatMap((block, index) => {
        const deltas =
          'text' in block
            ? words(block.text).map((text) => ({ type: 'text_delta', text }))
            : halves(JSON.stringify(block.input)).map((partial_json) => ({
                type: 'input_json_delta',
                partial_json,
              }));
        const content_block = { ...block, ...('text' in block ? { text: '' } : { input: {} }) };
        return [
          { type: 'content_block_start', index, content_block },
          ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
          { type: 'content_block_stop', index },
        ];
      }),
      {
        type: 'message_delta',
        delta: { stop_reason, stop_sequence: null },
        usage: { output_tokens: tokensOut },
      },
      { type: 'message_stop' },
    ];
  },
  isToken: mentions(/text_delta/),
  error: (status, message) => ({ type: 'error', error: errorOf(status, message) }),
};

export const wireOf = (path: string): Wire | undefined =>
  Object.entries({ '/chat/completions': chat, '/responses': responses, '/messages': messages }).find(
    ([end]) => path.endsWith(end),
  )?.[1];
