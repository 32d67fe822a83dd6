import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Presets, SingleBar } from 'cli-progress';
import type { Api } from '../api.js';
import { printable } from '../terminal.js';
import { type Problem, readItems } from './items.js';
import { Upload } from './upload.js';

const counted = (count: number, noun: string) =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

function describe({ traces, resourceSpans, resourceLogs }: Upload['sent']): string {
  const amounts = [
    traces > 0 && counted(traces, 'trace'),
    resourceSpans > 0 && counted(resourceSpans, 'OTLP span'),
    resourceLogs > 0 && counted(resourceLogs, 'OTLP log record'),
  ];
  return amounts.filter(Boolean).join(' and ') || 'nothing';
}

async function openSource(path: string) {
  if (path === '-') return { bytes: process.stdin, percent: () => 0, size: 0 };
  const file = await open(path);
  const { size } = await file.stat();
  const stream = file.createReadStream();
  // A failure reaches the reader through the last stream.
  const bytes = path.endsWith('.gz') ? pipeline(stream, createGunzip(), () => {}) : stream;
  return { bytes, percent: () => (100 * stream.bytesRead) / (size || 1), size };
}

/** What can be read of a file. A failure to read more is one more problem, so that the other files still go in. */
async function* contentOf(path: string, onProgress: (percent: number, size: number) => void) {
  try {
    const { bytes, percent, size } = await openSource(path);
    for await (const item of readItems(bytes)) {
      yield item;
      onProgress(percent(), size);
    }
  } catch (error) {
    yield { line: 0, problem: `cannot be read: ${(error as Error).message}` };
  }
}

const progressFromBytes = 1024 * 1024;

/** Gives the number of problems. */
export async function ingestFile(api: Api, path: string): Promise<number> {
  const name = path === '-' ? 'standard input' : printable(path);
  // Where there is no terminal, this prints a line every few seconds.
  const bar = new SingleBar(
    {
      format: '{name} {bar} {percentage}%  {sent}',
      clearOnComplete: true,
      linewrap: true,
      noTTYOutput: true,
    },
    Presets.shades_classic,
  );
  let problems = 0;
  let lastReport = '';
  function report({ line, problem }: Problem): void {
    const text = `${name}: ${line > 0 ? `line ${line} ` : ''}${printable(problem)}`;
    if (text === lastReport) return;
    lastReport = text;
    problems++;
    console.error(bar.isActive && process.stderr.isTTY ? `\r\x1b[K${text}` : text);
  }
  const upload = new Upload(api, report);
  let shownPercent = 0;
  function showProgress(percent: number, size: number): void {
    if (size < progressFromBytes || percent === shownPercent) return;
    shownPercent = percent;
    const labels = { name, sent: describe(upload.sent) };
    if (bar.isActive) bar.update(percent, labels);
    else bar.start(100, percent, labels);
  }

  try {
    for await (const item of contentOf(path, showProgress)) {
      if ('problem' in item) report(item);
      else await upload.add(item);
    }
    await upload.flush();
    bar.update(100, { sent: describe(upload.sent) });
  } finally {
    bar.stop();
    console.log(
      `${name}: sent ${describe(upload.sent)}${problems > 0 ? `, with ${counted(problems, 'problem')}` : ''}.`,
    );
  }
  return problems;
}
