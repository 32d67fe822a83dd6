/** Batches as TruLayer's TypeScript and Go SDKs write them. The Python SDK itself runs in test/interop. */

/** Explicit nulls, tags as a list, times in milliseconds, and children before their parents. */
export function typeScriptBatch(id: string, project: string) {
  const unset = { input: null, output: null, model: null, error: null, metadata: {} };
  const span = {
    ...unset,
    trace_id: id,
    latency_ms: 5,
    prompt_tokens: null,
    completion_tokens: null,
    start_time: '2026-03-01T10:00:00.001Z',
    end_time: null,
  };
  const call = {
    model: 'gpt-test',
    input: 'Why?',
    output: 'A bad answer.',
    prompt_tokens: 11,
    completion_tokens: 7,
  };
  const trace = {
    ...unset,
    id,
    project_id: project,
    session_id: null,
    external_id: null,
    name: null,
    latency_ms: null,
    cost: null,
    tags: ['beta'],
    started_at: '2026-03-01T10:00:00.000Z',
    ended_at: null,
    spans: [
      { ...span, ...call, id: 'call', parent_span_id: 'plan', name: 'openai.chat', type: 'llm' },
      { ...span, id: 'plan', name: 'plan', type: 'other' },
    ],
  };
  return { traces: [trace] };
}

/** No project and no trace times, nothing that is empty, times in nanoseconds, and null for no spans. */
export function goBatch(id: string) {
  const times = { start_time: '2026-03-01T10:00:00.000000001Z', end_time: '2026-03-01T10:00:00.5Z' };
  const call = {
    model: 'gpt-test',
    input: 'Why?',
    output: 'A bad answer.',
    prompt_tokens: 11,
    completion_tokens: 7,
  };
  const spans = [
    { ...times, ...call, id: 'call', parent_span_id: 'plan', name: 'chat', type: 'llm', cost: 1e-7 },
    { ...times, id: 'plan', name: '' },
  ];
  return {
    traces: [
      { id, tags: { beta: 'yes' }, spans },
      { id: `${id}-empty`, spans: null },
    ],
  };
}
