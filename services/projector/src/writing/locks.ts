import type { Connection } from '@andon/database';
import type { Projection } from '../projections/projection.js';

/** The advisory lock that live writers share, and that a replay holds alone while it swaps the tables. */
export const writersLock = ({ name }: Projection): string => `hashtext('andon.projection.${name}')`;

/**
 * A transaction on a projection's live tables. Its commit waits for no disk: what a crash loses, offsets included,
 * is read from Kafka again. A frozen process is cut off, so that its locks do not hold up its successor.
 */
export const writeLive = <Result>(
  connection: Connection,
  projection: Projection,
  work: () => Promise<Result>,
): Promise<Result> =>
  connection.transaction(async () => {
    await connection.query(
      `select set_config('synchronous_commit', 'off', true),
              set_config('idle_in_transaction_session_timeout', '20s', true),
              pg_advisory_xact_lock_shared(${writersLock(projection)})`,
    );
    return work();
  });
