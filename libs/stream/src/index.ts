export * from './contract.js';
export { openRawLog, waitForTransactions } from './embedded.js';
export { streamSettings } from './settings.js';
export { connectStream } from './stream.js';
