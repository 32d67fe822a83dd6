// Records the present Avro schemas as released. From then on, tests refuse any change that they could not read.
import { existsSync, writeFileSync } from 'node:fs';
import { topics } from '@andon/schemas/topics';
import { breakingChanges, readReleased, releasedFile, withRelease } from '../src/registry/released.js';

const all = Object.values(topics);
const before = existsSync(releasedFile) ? readReleased() : {};
const problems = breakingChanges(all, before);
if (problems.length > 0) {
  console.error(problems.join('\n'));
  process.exit(1);
}

const after = withRelease(all, before);
writeFileSync(releasedFile, `${JSON.stringify(after, null, 2)}\n`);
const changed = Object.keys(after).filter((name) => after[name]?.length !== before[name]?.length);
console.log(changed.length > 0 ? `Recorded new schemas of ${changed.join(', ')}.` : 'No schema has changed.');
