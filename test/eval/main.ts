import { existsSync } from 'node:fs';
import { hallucination } from './hallucination.js';
import { pii } from './pii.js';
import type { Section } from './section.js';
import { toxicity } from './toxicity.js';

const sections: Record<string, Section> = { toxicity, pii, hallucination };

const [dataDir, ...chosen] = process.argv.slice(2);
if (!dataDir || !existsSync(dataDir) || chosen.some((name) => !Object.hasOwn(sections, name))) {
  console.error(`Usage: npm run eval -- DIR [${Object.keys(sections).join('] [')}]`);
  console.error('DIR must hold the data sets that docs/evaluators.md lists.');
  process.exit(2);
}

const rounded = (cell: string | number) => (typeof cell === 'number' ? Number(cell.toFixed(3)) : cell);

for (const [name, section] of Object.entries(sections)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  for (const { title, rows } of await section(dataDir)) {
    for (const row of Object.values(rows))
      for (const [column, cell] of Object.entries(row)) row[column] = rounded(cell);
    console.log(`\n${title}`);
    console.table(rows);
  }
}
