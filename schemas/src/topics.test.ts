import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { topics } from './topics.js';

test('the manual’s topic table is the real one', () => {
  const manual = readFileSync(new URL('../../docs/architecture.md', import.meta.url), 'utf8');
  const section = manual.split('## Topics')[1].split('\n## ')[0];
  const rows = section.split('\n').filter((line) => line.startsWith('| `'));
  expect(
    rows.map((row) =>
      row
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    ),
  ).toEqual(
    Object.values(topics).map(({ name, key, cleanup, retention, partitions, writers }) => [
      `\`${name}\``,
      key,
      cleanup,
      retention,
      partitions,
      writers.join(', '),
    ]),
  );
});

test('no other service can leave a transaction open in the way of the kill-switch', () => {
  const writers = [topics.controlCommands, topics.killswitch, topics.replies].flatMap(
    (topic) => topic.writers,
  );
  expect(new Set(writers)).toEqual(new Set(['gateway', 'control']));
});
