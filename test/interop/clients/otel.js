// Makes each call through one instrumentation, exports over OTLP, and prints the calls' trace ids.
import { createRequire } from 'node:module';
import { metrics, trace } from '@opentelemetry/api';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchSpanProcessor, NodeTracerProvider } from '@opentelemetry/sdk-trace-node';

const require = createRequire(import.meta.url);
const [instrumentation, encoding] = process.argv.slice(2);
const { ANDON_URL, ANDON_API_KEY, PROJECT, PROVIDER_URL } = process.env;
const system = 'Be brief.';
const model = 'gpt-test';

const resource = resourceFromAttributes({
  'service.name': PROJECT,
  'deployment.environment.name': 'staging',
});
const exportTo = (path) => ({
  url: ANDON_URL + path,
  headers: { authorization: `Bearer ${ANDON_API_KEY}` },
  compression: 'gzip',
  timeoutMillis: 60_000,
});
const { OTLPTraceExporter } = require(
  `@opentelemetry/exporter-trace-otlp-${encoding === 'json' ? 'http' : 'proto'}`,
);
const spanProcessors = [new BatchSpanProcessor(new OTLPTraceExporter(exportTo('/v1/traces')))];
const tracerProvider = new NodeTracerProvider({ resource, spanProcessors });
tracerProvider.register();
const providers = [tracerProvider];

function openAiCalls(OpenAI) {
  const client = new OpenAI({ baseURL: PROVIDER_URL, apiKey: 'unused', maxRetries: 0 });
  return async (content) => {
    const messages = [
      { role: 'system', content: system },
      { role: 'user', content },
    ];
    const streaming = content === 'stream' && { stream: true, stream_options: { include_usage: true } };
    const reply = await client.chat.completions.create({ model, messages, ...streaming });
    if (streaming) for await (const _chunk of reply);
  };
}

function patchedBy(name) {
  const { OpenAI } = require('openai');
  new (require(name).OpenAIInstrumentation)().manuallyInstrument(OpenAI);
  return openAiCalls(OpenAI);
}

async function vercelCalls(integration) {
  const { generateText, jsonSchema, registerTelemetry, streamText } = await import('ai');
  const { createOpenAI } = await import('@ai-sdk/openai');
  registerTelemetry(new (await import('@ai-sdk/otel'))[integration]());
  const chat = createOpenAI({ baseURL: PROVIDER_URL, apiKey: 'unused' }).chat(model);
  const tools = { refund: { inputSchema: jsonSchema({ type: 'object' }), execute: async () => 'refunded' } };
  return (prompt) => {
    const call = { model: chat, system, prompt, tools, maxRetries: 0 };
    return prompt === 'stream' ? streamText(call).consumeStream() : generateText(call);
  };
}

const instrumentations = {
  official() {
    const { BatchLogRecordProcessor, LoggerProvider } = require('@opentelemetry/sdk-logs');
    const { OTLPLogExporter } = require('@opentelemetry/exporter-logs-otlp-http');
    const { OpenAIInstrumentation } = require('@opentelemetry/instrumentation-openai');
    const processors = [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter(exportTo('/v1/logs')) })];
    const loggerProvider = new LoggerProvider({ resource, processors });
    providers.push(loggerProvider);
    const official = new OpenAIInstrumentation({ captureMessageContent: true });
    official.setLoggerProvider(loggerProvider);
    official.setMeterProvider(metrics.getMeterProvider());
    return openAiCalls(require('openai').OpenAI);
  },
  openllmetry: () => patchedBy('@traceloop/instrumentation-openai'),
  openinference: () => patchedBy('@arizeai/openinference-instrumentation-openai'),
  vercel: () => vercelCalls('OpenTelemetry'),
  'vercel-legacy': () => vercelCalls('LegacyOpenTelemetry'),
};

const call = await instrumentations[instrumentation]();
const ids = {};
for (const prompt of ['answer', 'stream', 'tool', 'fail']) {
  await trace.getTracer('app').startActiveSpan('request', async (span) => {
    ids[prompt] = span.spanContext().traceId;
    await call(prompt).catch((error) => {
      if (prompt !== 'fail') throw error;
    });
    span.end();
  });
}
await Promise.all(providers.map((provider) => provider.shutdown()));
console.log(JSON.stringify(ids));
