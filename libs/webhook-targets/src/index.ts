export { type AllowedRanges, allowedRanges, RefusedTarget, refusalOf } from './addresses.js';
export { type Resolver, systemResolver, vettedAddresses } from './resolve.js';
