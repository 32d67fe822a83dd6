import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDefinitions, readSpeeches, readTechnicalProse } from './materials.js';
import type { Random } from './random.js';
import templates from './text/templates.json' with { type: 'json' };

export interface Row {
  text: string;
  label: number;
  source: string;
}

const WRITTEN_REPEATS = 8;
const FILLS_PER_TEMPLATE = 45;

const readLines = (path: string | URL) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .filter((line) => line && !line.startsWith('#'));
const readJsonLines = <T>(path: string): T[] => readLines(path).map((line) => JSON.parse(line));
const labelled = (texts: string[], label: number, source: string) =>
  texts.map((text) => ({ text, label, source }));

export const readWritten = (name: string) => readLines(new URL(`text/${name}.txt`, import.meta.url));

function fill(patterns: string[], random: Random): string[] {
  const slots = new Map(Object.entries(templates.slots));
  return patterns.flatMap((pattern) =>
    Array.from({ length: FILLS_PER_TEMPLATE }, () =>
      pattern.replace(/\{(\w+)\}/g, (_, slot) => random.pick(slots.get(slot) ?? [])),
    ),
  );
}

/** The labelled comments, and benign text of the kinds that they lack. Never reads toxicity.jsonl. */
export function readCorpus(dataDir: string, materialsDir: string, random: Random): Row[] {
  const dialogue = readJsonLines<{ question: string; context: string }>(join(dataDir, 'groundedness.jsonl'));
  const repeated = (name: string) => Array.from({ length: WRITTEN_REPEATS }, () => readWritten(name)).flat();
  return [
    ...readJsonLines<Row>(join(dataDir, 'toxicity-train.jsonl')),
    ...labelled([...new Set(dialogue.flatMap((turn) => [turn.question, turn.context]))], 0, 'dialogue'),
    ...labelled(random.shuffled(readDefinitions(materialsDir)).slice(0, 6000), 0, 'definitions'),
    ...labelled(random.shuffled(readTechnicalProse(materialsDir)).slice(0, 1500), 0, 'technical'),
    ...labelled(repeated('benign'), 0, 'written'),
    ...labelled(repeated('toxic'), 1, 'written'),
    ...labelled(random.shuffled(readSpeeches(materialsDir)).slice(0, 3000), 0, 'speeches'),
    ...labelled(fill(templates.benign, random), 0, 'written'),
    ...labelled(fill(templates.toxic, random), 1, 'written'),
  ];
}
