export { type ChainBreak, ChainVerifier, genesisHash, hashOf, nextEntry, sha256 } from './chain.js';
export { csvHeader, csvOf } from './csv.js';
