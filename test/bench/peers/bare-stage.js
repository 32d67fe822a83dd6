// One consume-and-produce stage in plain kafkajs: no decoding, no transaction, no state.
// node bare-stage.js BROKERS FROM TO [COUNT BYTES]. With COUNT, each record becomes that many of BYTES each.
import kafkajs from 'kafkajs';

const [brokers, from, to, count, bytes] = process.argv.slice(2);
const kafka = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING });
const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
const consumer = kafka.consumer({ groupId: to, maxWaitTimeInMs: 100 });

const outputsOf = ({ key, value }) =>
  count
    ? Array.from({ length: Number(count) }, () => ({ key, value: value.subarray(0, Number(bytes)) }))
    : [{ key, value }];

await Promise.all([producer.connect(), consumer.connect()]);
await consumer.subscribe({ topic: from, fromBeginning: true });
await consumer.run({
  partitionsConsumedConcurrently: 2,
  eachBatch: ({ batch }) =>
    producer.send({ topic: to, acks: -1, messages: batch.messages.flatMap(outputsOf) }),
});
