export { type AllowedRanges, allowedRanges, isPlainlyRefused, RefusedTarget } from './addresses.js';
export { GuardedClient, type JsonPost, retryAfterMs } from './client.js';
