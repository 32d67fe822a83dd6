import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { checkout, scratchFolder, textOf, userEnv } from './projects.js';

const folder = await scratchFolder();

// npm signals only its shell, and Debian's does not pass that on. test/e2e/dev.test.ts covers what Andon then does.
test('SIGTERM to `npm start` reaches the command', async () => {
  const { start } = JSON.parse(await textOf(checkout, 'package.json')).scripts;
  await writeFile(join(folder, 'package.json'), JSON.stringify({ scripts: { start } }));
  await mkdir(join(folder, 'bin'));
  await writeFile(
    join(folder, 'bin/andon.js'),
    `const orphaned = setTimeout(() => console.log('orphaned'), 30_000);
     process.on('SIGTERM', () => { console.log('stopped'); clearTimeout(orphaned); });
     console.error('started');`,
  );
  const npm = spawn('npm', ['start', '--silent'], { cwd: folder, env: userEnv });
  await once(npm.stderr, 'data');
  npm.kill('SIGTERM');
  expect(await text(npm.stdout)).toBe('stopped\n');
});
