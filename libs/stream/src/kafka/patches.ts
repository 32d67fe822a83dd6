import type ConnectionPool from 'kafkajs/src/network/connectionPool.js';

/**
 * Andon uses kafkajs for connections, authentication and the protocol's requests, but not its consumer or
 * producer, which can lose records, leak aborted ones and stall after compaction. What remains needs two changes.
 * They are made on each instance at run time, so they hold wherever the package is installed.
 */
export function patched(connections: ConnectionPool): ConnectionPool {
  const [connection] = connections.pool;
  if (!connection) throw new Error('Andon needs kafkajs 2.2.4.');

  // kafkajs opens a second socket for fetches. Here every reader has a connection to itself already.
  connections.pool.fill(connection);

  // kafkajs re-arms this timer every millisecond even with nothing queued, which keeps an idle process busy.
  const queue = connection.requestQueue;
  const schedule = queue.scheduleCheckPendingRequests.bind(queue);
  queue.scheduleCheckPendingRequests = () => {
    if (queue.pending.length > 0) schedule();
  };
  return connections;
}
