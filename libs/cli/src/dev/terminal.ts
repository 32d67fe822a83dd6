import { join } from 'node:path';
import { Presets, SingleBar } from 'cli-progress';
import { LRUCache } from 'lru-cache';
import { commandLine, shownFolder } from '../hints.js';
import { printable } from '../terminal.js';
import type { SignIn } from './sign-in.js';
import type { DevDetails, Reporter } from './start-dev.js';

const repeatAfterMs = 10_000;

const exampleTrace = {
  name: 'hello',
  spans: [{ name: 'reply', type: 'llm', input: 'Where is my order?', output: 'It ships tomorrow.' }],
};

export function banner(
  { url, api_key }: DevDetails,
  signIn: SignIn | undefined,
  dataDir: string,
  startedInMs: number,
): string {
  const folder = shownFolder(dataDir);
  const welcome = signIn?.link
    ? `Open this link to choose a password for ${signIn.email} and sign in. It works once:\n  ${signIn.link}`
    : `Sign in there as ${signIn?.email ?? 'the owner'}. For a link that sets a new password:\n  ${commandLine('invite', dataDir)}`;
  return `
Andon is ready at ${url} (${(startedInMs / 1000).toFixed(1)} s)

${welcome}

Send a trace:
  curl ${url}/v1/ingest -H 'Authorization: Bearer ${api_key}' -H 'Content-Type: application/json' -d '${JSON.stringify(exampleTrace)}'

Add example policies and traffic, and watch the decisions:
  ${commandLine('demo', dataDir)}
  ${commandLine('tail --from-beginning', dataDir)}

The API key and the owner's token are in ${join(folder, 'dev.json')}, and the logs are in ${join(folder, 'logs')}.
Press Ctrl-C to stop.`;
}

export function terminalReporter(): Reporter & { close(): void } {
  const recent = new LRUCache<string, true>({ max: 200, ttl: repeatAfterMs });
  let bar: SingleBar | undefined;

  function close(): void {
    bar?.stop();
    bar = undefined;
  }

  return {
    close,
    step(text) {
      close();
      console.log(`${text}…`);
    },
    download(done, total) {
      if (!bar) {
        const format = 'Downloading Kafka (first start only) {bar} {value}/{total} jars';
        const style = { format, barsize: 20, linewrap: true, noTTYOutput: true, notTTYSchedule: 5000 };
        bar = new SingleBar({ ...style, stream: process.stdout }, Presets.shades_classic);
        bar.start(total, done);
      }
      bar.update(done);
    },
    warn(source, text) {
      const line = `[${source}] ${printable(text).slice(0, 300)}`;
      if (recent.has(line)) return;
      recent.set(line, true);
      console.error(`${new Date().toTimeString().slice(0, 8)} ${line}`);
    },
  };
}
