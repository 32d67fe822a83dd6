// Runs the counter in a process of its own, which sends itself the signal named in its argument
// between writing its first transaction and committing it.
import Broker from 'kafkajs/src/broker/index.js';
import { pino } from 'pino';
import { Registry } from 'prom-client';
import { connectStream, streamSettings } from '../src/index.js';
import { counter } from './counter.js';

const { endTxn } = Broker.prototype;
Broker.prototype.endTxn = function (request) {
  Broker.prototype.endTxn = endTxn;
  process.send?.('in transaction');
  process.kill(process.pid, process.argv[2]);
  return endTxn.call(this, request);
};

const log = pino({ level: 'info' }, { write: (line) => process.send?.(JSON.parse(line).msg) });
const settings = streamSettings(process.env);
const stream = await connectStream({ settings, log, metrics: new Registry(), service: 'copy' });
await stream.process(counter(() => process.send?.('opened')));
