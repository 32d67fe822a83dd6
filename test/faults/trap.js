// Loaded into each service by the fault test, so that a fault lands inside a transaction and not merely near one.
// After SIGUSR2 the process dies, and after SIGHUP it freezes, just before it next commits to Kafka or Postgres.
import { writeSync } from 'node:fs';
import { Socket } from 'node:net';

const endTxnApiKey = 26;
const postgresCommit = Buffer.from('Q\0\0\0\x0bcommit\0');

const isCommit = (bytes) =>
  Buffer.isBuffer(bytes) &&
  (bytes.equals(postgresCommit) ||
    (bytes.length > 8 && bytes.readInt32BE(0) === bytes.length - 4 && bytes.readInt16BE(4) === endTxnApiKey));

let armed;
process.on('SIGUSR2', () => (armed = 'SIGKILL'));
process.on('SIGHUP', () => (armed = 'SIGSTOP'));

const { write } = Socket.prototype;
Socket.prototype.write = function (bytes, ...rest) {
  if (armed && isCommit(bytes)) {
    const signal = armed;
    armed = undefined;
    writeSync(1, 'trapped\n');
    process.kill(process.pid, signal);
  }
  return write.call(this, bytes, ...rest);
};
