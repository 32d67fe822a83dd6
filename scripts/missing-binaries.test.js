import { expect, test } from 'vitest';
import { missingBinaries } from './missing-binaries.js';

const forLinux = { os: ['linux'], cpu: ['x64'] };
const packages = {
  plain: {},
  'postgres-linux': forLinux,
  'postgres-darwin': { os: ['darwin'], cpu: ['x64'] },
  'crc-linux-gnu': forLinux,
  'crc-linux-musl': forLinux,
};

test.each([
  [['postgres-linux', 'crc-linux-gnu'], []],
  [['postgres-linux', 'crc-linux-musl'], []],
  [['crc-linux-gnu'], ['postgres-linux']],
  [['postgres-linux'], ['crc-linux']],
])('with %j installed, it misses %j', (installed, missing) => {
  const machine = { platform: 'linux', arch: 'x64' };
  expect(missingBinaries({ packages }, machine, (path) => installed.includes(path))).toEqual(missing);
});
