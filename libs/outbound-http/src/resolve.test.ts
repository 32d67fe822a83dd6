// Nothing here can open a connection: the guard only turns a URL into addresses, through the resolver it is given.
import { isIP } from 'node:net';
import { expect, test, vi } from 'vitest';
import { allowedRanges, isPlainlyRefused, RefusedTarget } from './addresses.js';
import { vettedAddresses } from './resolve.js';

const named = new URL('https://hooks.example.com/andon');
const allowing = (setting) =>
  allowedRanges({ ANDON_WEBHOOK_ALLOW_PRIVATE: setting }, 'ANDON_WEBHOOK_ALLOW_PRIVATE');

async function vetted(addresses, setting?) {
  const resolver = async () => addresses.map((address) => ({ address, family: isIP(address) }));
  return (await vettedAddresses(named, allowing(setting), resolver)).map(({ address }) => address);
}

test.each([
  '127.0.0.1',
  '0.0.0.0',
  '10.1.2.3',
  '172.31.0.1',
  '192.168.1.1',
  '100.64.0.1',
  '169.254.10.20',
  '224.0.0.1',
  '255.255.255.255',
  '::',
  '::1',
  'fe80::1',
  'fe80::1%eth0',
  'fd12::1',
  '::ffff:10.1.2.3',
  '::a01:203',
  '64:ff9b::a01:203',
  '2002:a01:203::1',
])('a name that resolves to %s is refused', async (address) => {
  await expect(vetted([address])).rejects.toThrow(RefusedTarget);
});

test.each(['11.1.2.3', '172.32.0.1', '2a00::1', '64:ff9b::b01:203'])('%s is public', async (address) => {
  expect(await vetted([address])).toEqual([address]);
});

test('of a mixed answer, only the public addresses are left to connect to', async () => {
  expect(await vetted(['10.1.2.3', '11.1.2.3', '::1'])).toEqual(['11.1.2.3']);
});

test.each(['127.0.0.1', '2130706433', '0x7f.1', '[::1]', '[::ffff:127.0.0.1]'])(
  'the literal %s is refused on saving and on sending',
  async (host) => {
    const [url, resolver] = [new URL(`http://${host}/`), vi.fn()];
    expect(isPlainlyRefused(url, [])).toBe(true);
    await expect(vettedAddresses(url, [], resolver)).rejects.toThrow(RefusedTarget);
    expect(resolver).not.toHaveBeenCalled();
  },
);

test('saving refuses localhost and leaves other names for later', () => {
  expect(isPlainlyRefused(new URL('http://app.localhost:3000'), [])).toBe(true);
  expect(isPlainlyRefused(new URL('http://localhost:3000'), allowing('true'))).toBe(false);
  expect(isPlainlyRefused(named, [])).toBe(false);
});

test('the operator allows private networks, or only the listed ranges', async () => {
  const answer = ['10.1.2.3', '10.2.0.1', '::1', '169.254.10.20'];
  expect(await vetted(answer, 'true')).toEqual(['10.1.2.3', '10.2.0.1', '::1']);
  expect(await vetted(answer, '10.1.0.0/16, 169.254.10.20')).toEqual(['10.1.2.3', '169.254.10.20']);
  await expect(vetted(answer, 'false')).rejects.toThrow(RefusedTarget);
  expect(() => allowing('10.1.0.0/16,intranet')).toThrow('ANDON_WEBHOOK_ALLOW_PRIVATE: "intranet" is not');
});
