// Usage: tsx libs/evaluators/training/build-secret-rules.ts MATERIALS_DIR
// Secretlint needs Node 22 and the file system, so its patterns are taken out to run anywhere.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

interface Rule {
  meta: { id: string };
  create(context: object, options: object): { file(source: object): unknown };
}

const materialsDir = process.argv[2];
if (!materialsDir) throw new Error('Usage: build-secret-rules.ts MATERIALS_DIR');
const inPreset = (file: string) =>
  resolve(materialsDir, 'node_modules/@secretlint/secretlint-rule-preset-recommend', file);
const preset: { rules: Rule[] } = await import(pathToFileURL(inPreset('module/index.js')).href);

const rules: { name: string; source: string; flags: string }[] = [];
for (const { meta, create } of preset.rules) {
  const name = meta.id.replace('@secretlint/secretlint-rule-', '').replaceAll('-', '_');
  // A comment in the judged text must not be able to switch the scan off.
  if (name === 'filter_comments') continue;
  const content = {
    matchAll({ source, flags }: RegExp) {
      rules.push({ name, source, flags });
      return [];
    },
  };
  await create({ createTranslator: () => () => '' }, {}).file({ filePath: 'a.txt', ext: '.txt', content });
}

const { name, version } = JSON.parse(readFileSync(inPreset('package.json'), 'utf8'));
const licence = readFileSync(inPreset('LICENSE'), 'utf8');
writeFileSync(
  new URL('../src/secrets/rules.generated.json', import.meta.url),
  `${JSON.stringify({ from: `${name}@${version}`, licence, rules }, null, 2)}\n`,
);
