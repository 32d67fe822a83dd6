"""Makes each call through one instrumentation, exports over OTLP, and prints the calls' trace ids."""

import importlib
import json
import os
import sys

import openai
from opentelemetry import logs, trace
from opentelemetry.exporter.otlp.proto.http import Compression
from opentelemetry.exporter.otlp.proto.http.log_exporter import OTLPLogExporter
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.logs import LoggerProvider
from opentelemetry.sdk.logs.export import BatchLogRecordProcessor
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

CAPTURE = "OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"
INSTRUMENTATIONS = {
    "official": (
        "opentelemetry.instrumentation.openai_v2",
        {CAPTURE: "span_only", "OTEL_SEMCONV_STABILITY_OPT_IN": "gen_ai_latest_experimental"},
    ),
    "official-logs": ("opentelemetry.instrumentation.openai_v2", {CAPTURE: "true"}),
    "openllmetry": ("opentelemetry.instrumentation.openai", {}),
    "openinference": ("openinference.instrumentation.openai", {}),
}


def export_to(path):
    return {
        "endpoint": os.environ["ANDON_URL"] + path,
        "headers": {"authorization": f"Bearer {os.environ['ANDON_API_KEY']}"},
        "compression": Compression.Gzip,
        "timeout": 60,
    }


resource = Resource.create({"service.name": os.environ["PROJECT"], "deployment.environment.name": "staging"})
tracers = TracerProvider(resource=resource)
tracers.add_span_processor(BatchSpanProcessor(OTLPSpanExporter(**export_to("/v1/traces"))))
trace.set_tracer_provider(tracers)
loggers = LoggerProvider(resource=resource)
loggers.add_log_record_processor(BatchLogRecordProcessor(OTLPLogExporter(**export_to("/v1/logs"))))
logs.set_logger_provider(loggers)

module, variables = INSTRUMENTATIONS[sys.argv[1]]
os.environ.update(variables)
importlib.import_module(module).OpenAIInstrumentor().instrument()
client = openai.OpenAI(base_url=os.environ["PROVIDER_URL"], api_key="unused", max_retries=0)


def call(prompt):
    messages = [{"role": "system", "content": "Be brief."}, {"role": "user", "content": prompt}]
    streaming = {"stream": True, "stream_options": {"include_usage": True}} if prompt == "stream" else {}
    reply = client.chat.completions.create(model="gpt-test", messages=messages, **streaming)
    if streaming:
        list(reply)


ids = {}
for prompt in ["answer", "stream", "tool", "fail"]:
    with trace.get_tracer("app").start_as_current_span("request") as span:
        ids[prompt] = trace.format_trace_id(span.get_span_context().trace_id)
        try:
            call(prompt)
        except openai.RateLimitError:
            pass

tracers.shutdown()
loggers.shutdown()
print(json.dumps(ids))
