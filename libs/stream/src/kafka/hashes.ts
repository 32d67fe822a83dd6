/** Slicing-by-8 tables for the Castagnoli polynomial. kafkajs's checksum takes one byte at a time. */
const table = new Int32Array(8 * 256);
const at = (index: number): number => table[index] ?? 0;
for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x82f63b78 : crc >>> 1;
  table[byte] = crc;
}
for (let index = 256; index < table.length; index++) {
  table[index] = (at(index - 256) >>> 8) ^ at(at(index - 256) & 255);
}

export function crc32c(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = -1;
  let position = 0;
  for (; position + 8 <= bytes.length; position += 8) {
    const low = crc ^ view.getInt32(position, true);
    const high = view.getInt32(position + 4, true);
    crc =
      at(1792 + (low & 255)) ^
      at(1536 + ((low >>> 8) & 255)) ^
      at(1280 + ((low >>> 16) & 255)) ^
      at(1024 + (low >>> 24)) ^
      at(768 + (high & 255)) ^
      at(512 + ((high >>> 8) & 255)) ^
      at(256 + ((high >>> 16) & 255)) ^
      at(high >>> 24);
  }
  for (; position < bytes.length; position++) crc = (crc >>> 8) ^ at((crc ^ view.getUint8(position)) & 255);
  return ~crc >>> 0;
}

/** The partition that Java's producer picks, by murmur2. kafkajs computes the same in BigInt, far more slowly. */
export function partitionFor(key: Buffer, partitions: number): number {
  const multiplier = 0x5bd1e995;
  const tail = key.length & ~3;
  let hash = 0x9747b28c ^ key.length;
  for (let position = 0; position < tail; position += 4) {
    const word = Math.imul(key.readInt32LE(position), multiplier);
    hash = Math.imul(hash, multiplier) ^ Math.imul(word ^ (word >>> 24), multiplier);
  }
  if (tail < key.length) hash = Math.imul(hash ^ key.readUIntLE(tail, key.length - tail), multiplier);
  hash = Math.imul(hash ^ (hash >>> 13), multiplier);
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions;
}
