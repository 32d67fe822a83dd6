// npm run bench -- [--json] [row…]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { linesOf, summaryOf } from './report.js';
import type { Result } from './result.js';

const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true });
const rows = readdirSync(new URL('rows', import.meta.url)).map((file) => file.replace(/\.ts$/, ''));
const unknown = positionals.find((name) => !rows.includes(name));
if (unknown) {
  console.error(`There is no benchmark ${unknown}. Choose from: ${rows.join(', ')}.`);
  process.exit(2);
}

async function run(row: string): Promise<Result[] | undefined> {
  // A row's own output goes to standard error, which leaves standard output to the report.
  const child = fork(new URL('run-row.ts', import.meta.url), [row], { stdio: ['ignore', 2, 2, 'ipc'] });
  let results: Result[] | undefined;
  child.on('message', (message) => {
    results = message as Result[];
  });
  await once(child, 'close');
  return results;
}

console.error(`${availableParallelism()} × ${cpus()[0]?.model}, Node ${process.version}`);
const all: Result[] = [];
for (const row of positionals.length > 0 ? positionals : rows) {
  const results = await run(row);
  if (!results) {
    console.error(`The benchmark ${row} failed.`);
    process.exitCode = 1;
  }
  for (const result of results ?? []) {
    all.push(result);
    (values.json ? console.error : console.log)(linesOf(result));
  }
}
if (values.json)
  console.log(
    JSON.stringify(Object.fromEntries(all.map((result) => [result.name, summaryOf(result)])), null, 2),
  );
