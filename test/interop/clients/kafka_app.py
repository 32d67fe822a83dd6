"""Produces a trace with each compression codec, then prints the actions that they caused."""

import json
import os
import time
import uuid

from confluent_kafka import Consumer, Producer
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

CODECS = ["gzip", "snappy", "lz4", "zstd"]
brokers = {"bootstrap.servers": os.environ["ANDON_KAFKA_BROKERS"]}
traces, decisions = (f"{os.environ['ANDON_TOPIC_PREFIX']}.{name}" for name in ["traces", "decisions"])
registry = SchemaRegistryClient({"url": os.environ["ANDON_SCHEMA_REGISTRY_URL"]})
serialize = AvroSerializer(registry, conf={"auto.register.schemas": False, "use.latest.version": True})
deserialize = AvroDeserializer(registry)
partitions = {}


def delivered(error, message):
    assert error is None, error
    partitions[message.key().decode()] = message.partition()


for codec in CODECS:
    # librdkafka leaves a batch uncompressed unless that makes it smaller.
    span = {"id": "call", "name": "chat", "type": "llm", "output": "That is nonsense. " * 200}
    part = {"workspace_id": "default", "trace_id": codec, "project": os.environ["PROJECT"], "spans": [span]}
    producer = Producer({**brokers, "partitioner": "murmur2_random", "enable.idempotence": True, "compression.type": codec})
    value = serialize(part, SerializationContext(traces, MessageField.VALUE))
    producer.produce(traces, key=f"default:{codec}", value=value, on_delivery=delivered)
    assert producer.flush(60) == 0

consumer = Consumer(
    {**brokers, "group.id": str(uuid.uuid4()), "auto.offset.reset": "earliest", "isolation.level": "read_committed"}
)
consumer.subscribe([decisions])
actions = {}
deadline = time.monotonic() + 120
while len(actions) < len(CODECS) and time.monotonic() < deadline:
    message = consumer.poll(1)
    if message is None:
        continue
    assert message.error() is None, message.error()
    decision = deserialize(message.value(), SerializationContext(decisions, MessageField.VALUE))
    if decision["event"] == "action" and decision["trace_id"] in CODECS:
        actions[decision["trace_id"]] = decision
consumer.close()
print(json.dumps({"actions": actions, "partitions": partitions}))
