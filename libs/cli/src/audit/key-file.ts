import { join } from 'node:path';

/** Where `andon dev` has its control service keep the signing key. */
export const devKeyFile = (dataDir: string): string => join(dataDir, 'audit-key.pem');
