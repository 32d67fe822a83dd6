import { createHash } from 'node:crypto';

export interface FileDigest {
  bytes: number;
  sha256: string;
}

export class Digest {
  readonly #hash = createHash('sha256');
  #bytes = 0;

  add(piece: string | Buffer): Buffer {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
    this.#hash.update(bytes);
    this.#bytes += bytes.length;
    return bytes;
  }

  end(): FileDigest {
    return { bytes: this.#bytes, sha256: this.#hash.digest('hex') };
  }
}

export const isSameDigest = (a: FileDigest | undefined, b: FileDigest): boolean =>
  a?.bytes === b.bytes && a.sha256 === b.sha256;
