import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { violations } from './import-rules.js';

const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '*.ts', '*.tsx'];
const files = execFileSync('git', listing, { encoding: 'utf8' }).split('\0').filter(existsSync);
const services = readdirSync('services');
const found = files.flatMap((file) =>
  violations(file, readFileSync(file, 'utf8'), services).map((problem) => `${file}: ${problem}`),
);

console.log(found.join('\n') || `Import rules hold in ${files.length} files.`);
process.exitCode = found.length > 0 || files.length === 0 ? 1 : 0;
