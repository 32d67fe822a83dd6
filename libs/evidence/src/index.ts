export { writeArchive } from './archive.js';
export { checkpointChecker, signCheckpoint } from './checkpoints.js';
export { createKeyFile, rotateKeyFile } from './key-file.js';
export { keyIdOf, pemOf, publicKeysIn, type SigningKey, signingKeyFrom } from './keys.js';
export { readChain, readCheckpoints, scopeOf } from './log.js';
export { BrokenChainError, signManifest } from './manifest.js';
export { type Report, verifyBundle } from './verify/bundle.js';
