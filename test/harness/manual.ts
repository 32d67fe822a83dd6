import { readFileSync } from 'node:fs';

/** The body rows of the first table under a heading of a page, such as `docs/operations.md`. */
export function tableOf(page: string, heading: string): string[][] {
  const markdown = readFileSync(new URL(`../../${page}`, import.meta.url), 'utf8');
  const table = markdown.split(`# ${heading}\n`)[1]?.match(/(?:^\|.*\n)+/m)?.[0];
  if (!table) throw new Error(`${page} has no table under "${heading}".`);
  const rows = table.trimEnd().split('\n').slice(2);
  return rows.map((row) => row.split('|').slice(1, -1));
}

/** What a cell holds in backticks. */
export const namesIn = (cell: string): string[] => cell.split('`').filter((_, index) => index % 2 === 1);
