// Loaded into each service by the fault test, so that a fault lands inside a transaction and not merely near one.
// After SIGUSR2 the process dies, and after SIGHUP it freezes, just before it next commits to Kafka or Postgres.
import { writeSync } from 'node:fs';
import { Socket } from 'node:net';

const apiKeys = { produce: 0, endTxn: 26 };
const postgresCommit = Buffer.from('Q\0\0\0\x0bcommit\0');
/** The transactional ids whose open transaction holds records, and not just an offset. */
const written = new Set();

/** In both requests, it follows the header's client id. */
function transactionalIdOf(request) {
  const at = 14 + request.readInt16BE(12);
  return request.toString('utf8', at + 2, at + 2 + request.readInt16BE(at));
}

function isCommit(bytes) {
  if (!Buffer.isBuffer(bytes)) return false;
  if (bytes.equals(postgresCommit)) return true;
  if (bytes.length < 16 || bytes.readInt32BE(0) !== bytes.length - 4) return false;
  const apiKey = bytes.readInt16BE(4);
  if (apiKey === apiKeys.produce) written.add(transactionalIdOf(bytes));
  return apiKey === apiKeys.endTxn && written.delete(transactionalIdOf(bytes));
}

let armed;
process.on('SIGUSR2', () => (armed = 'SIGKILL'));
process.on('SIGHUP', () => (armed = 'SIGSTOP'));

const { write } = Socket.prototype;
Socket.prototype.write = function (bytes, ...rest) {
  if (isCommit(bytes) && armed) {
    const signal = armed;
    armed = undefined;
    writeSync(1, 'trapped\n');
    process.kill(process.pid, signal);
  }
  return write.call(this, bytes, ...rest);
};
