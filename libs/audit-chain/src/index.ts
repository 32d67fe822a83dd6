export { canonicalJson } from './canonical.js';
export { ChainVerifier, genesisHash, hashOf, nextEntry, sha256 } from './chain.js';
export { auditCsv, csvTable } from './csv.js';
