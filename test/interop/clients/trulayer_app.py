"""An application on TruLayer's SDK, with only the endpoint changed."""

import json
import os
import time
import warnings

import openai
import trulayer


def connect(api_key, **batching):
    # The trailing slash makes the SDK ask for //v1/feedback.
    endpoint = os.environ["ANDON_URL"] + "/"
    return trulayer.init(api_key=api_key, project_name=os.environ["PROJECT"], endpoint=endpoint, **batching)


def ask(content):
    return provider.chat.completions.create(model="gpt-test", messages=[{"role": "user", "content": content}])


provider = openai.OpenAI(base_url=os.environ["PROVIDER_URL"], api_key="unused", max_retries=0)
# Only shutdown() sends: it would cut off a batch that the SDK had started in the background.
client = connect(os.environ["ANDON_API_KEY"], batch_size=1000, flush_interval=600)
trulayer.instrument_openai(client)

with client.trace("answer", session_id="session-1", tags=["beta"], metadata={"tier": "gold"}) as answered:
    with answered.span("plan", span_type="agent"):
        ask("answer")

# Both are sent at once, and so arrive before the trace, which is still queued.
client.feedback(answered._data.id, "bad", comment="Rude.")
eval_id = client.eval(answered._data.id, "rule", "toxicity")

try:
    with client.trace("fail") as failed, failed.span("call", span_type="llm"):
        ask("fail")
except openai.RateLimitError:
    pass

# Python sends its whole backlog in one request, whatever its own API's cap of 100.
for number in range(250):
    with client.trace(f"backlog {number}") as last:
        last.set_tag("number", str(number))
client.shutdown(timeout=60)

with warnings.catch_warnings(record=True) as raised:
    warnings.simplefilter("always")
    stranger = connect("tl_unknown", flush_interval=0.05)
    with stranger.trace("refused"):
        pass
    deadline = time.monotonic() + 60
    while not any("halting" in str(warning.message) for warning in raised) and time.monotonic() < deadline:
        time.sleep(0.05)

ids = {"answer": answered._data.id, "fail": failed._data.id, "last": last._data.id, "eval": eval_id}
print(json.dumps({**ids, "warnings": [str(warning.message) for warning in raised]}))
