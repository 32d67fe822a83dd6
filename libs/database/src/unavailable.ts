import pg from 'pg';

class DatabaseUnavailableError extends Error {
  override readonly name = 'DatabaseUnavailableError';
}

/** The SQLSTATE code, where Postgres itself raised the error. */
export function sqlStateOf(error: unknown): string | undefined {
  if (error instanceof DatabaseUnavailableError) return sqlStateOf(error.cause);
  return error instanceof pg.DatabaseError ? error.code : undefined;
}

export const sqlStates = {
  missingDatabase: '3D000',
  missingTable: '42P01',
  lockTimeout: '55P03',
  deadlock: '40P01',
} as const;

/** A lost connection, no resources, a shutdown or cancellation, or a database or table that is not there yet. */
const passingStates = /^(08|53|57|25P03|3D000|3F000|42P01)/;

export function unavailable(cause: unknown): Error {
  // A refusal on several addresses is an AggregateError with a code and no message.
  const reason = cause instanceof Error ? cause.message || ('code' in cause && cause.code) : cause;
  return new DatabaseUnavailableError(`Postgres is unavailable: ${reason}`, { cause });
}

/** Rethrows what the driver threw for a statement. Its errors without a code are about the connection. */
export function throwClassified(error: unknown): never {
  if (error instanceof TypeError || error instanceof RangeError) throw error;
  const state = sqlStateOf(error);
  throw state === undefined || passingStates.test(state) ? unavailable(error) : error;
}

/** Whether the same call may succeed later, once Postgres and its tables are back. */
export const isUnavailable = (error: unknown): error is Error => error instanceof DatabaseUnavailableError;
