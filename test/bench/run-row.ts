// Runs one row, so that it inherits no other's heap or compiled code.
import type { Row } from './result.js';

const { default: row }: { default: Row } = await import(`./rows/${process.argv[2]}.js`);
const results = await row();
process.send?.(results, () => process.exit(0));
