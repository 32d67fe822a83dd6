import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';

/** Codecs load on first use: only outside producers compress. */
export async function decompress(codec: number, bytes: Buffer): Promise<Buffer> {
  switch (codec) {
    case 1:
      return promisify(gunzip)(bytes);
    case 2:
      return (await import('kafkajs-snappy')).default().decompress(bytes);
    case 3:
      return (await import('lz4-napi')).decompressFrame(bytes);
    case 4: {
      const plain = (await import('fzstd')).decompress(bytes);
      return Buffer.from(plain.buffer, plain.byteOffset, plain.length);
    }
    default:
      throw new Error(`Unknown compression codec ${codec}`);
  }
}
