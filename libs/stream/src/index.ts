export * from './contract.js';
export { openRawLog, type RawLog, waitForTransactions } from './embedded.js';
export { type StreamSettings, streamSettings } from './settings.js';
export { connectStream, type StreamOptions } from './stream.js';
