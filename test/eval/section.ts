import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { builtInEvaluators, type Evaluation, type EvaluatorInput } from '@andon/evaluators';

export interface Table {
  title: string;
  /** Row name, then column name. */
  rows: Record<string, Record<string, string | number>>;
}

/** One part of the report. Add a file that exports one, and list it in main.ts. */
export type Section = (dataDir: string) => Table[] | Promise<Table[]>;

const linesOf = (path: string | URL) =>
  readFileSync(path, 'utf8')
    .split(/\r?\n/)
    .filter((line) => line.trim() && !line.startsWith('#'));

export const readData = <T>(dataDir: string, file: string): T[] =>
  linesOf(join(dataDir, file)).map((line) => JSON.parse(line));

export const readCases = (file: string) => linesOf(new URL(`cases/${file}`, import.meta.url));

export function evaluateOutput(name: string, fields: Partial<EvaluatorInput>): Evaluation {
  const evaluator = builtInEvaluators.get(name);
  if (!evaluator) throw new Error(`There is no built-in evaluator called ${name}.`);
  return evaluator.evaluate({ boundary: 'output', input: null, output: null, context: null, ...fields });
}

export const scoreOutput = (name: string, fields: Partial<EvaluatorInput>) =>
  evaluateOutput(name, fields).score;
