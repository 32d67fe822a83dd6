import { randomInt } from 'node:crypto';
import getPort from 'get-port';

export const loopback = '127.0.0.1';

/**
 * A free loopback port, `preferred` if possible. Candidates lie below the range that the system gives to
 * outgoing connections, so none of those can take the port before its server starts or while it restarts.
 */
export function freePort(preferred?: number): Promise<number> {
  const candidates = Array.from({ length: 50 }, () => randomInt(15_000, 32_000));
  return getPort({ host: loopback, port: preferred ? [preferred, ...candidates] : candidates });
}
