import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { type AllowedRanges, hostOf, isAllowed, RefusedTarget } from './addresses.js';

export type Resolver = (host: string) => Promise<LookupAddress[]>;

const underWay = new Map<string, Promise<LookupAddress[]>>();

/** Look-ups of one name are shared: each takes one of Node's few threads, and a slow name must not take them all. */
export const systemResolver: Resolver = (host) => {
  const answer = underWay.get(host) ?? lookup(host, { all: true }).finally(() => underWay.delete(host));
  underWay.set(host, answer);
  return answer;
};

/** The addresses that a request to `url` may use. Connect to these: a second look-up could answer otherwise. */
export async function vettedAddresses(
  url: URL,
  allowed: AllowedRanges,
  resolve: Resolver,
): Promise<[LookupAddress, ...LookupAddress[]]> {
  const host = hostOf(url);
  const family = isIP(host);
  const found = family ? [{ address: host, family }] : await resolve(host);
  const [first, ...others] = found.filter(({ address }) => isAllowed(address, allowed));
  // Naming the address would tell a workspace about the operator's network.
  if (!first) throw new RefusedTarget(`${host} is not on the public internet.`);
  return [first, ...others];
}
