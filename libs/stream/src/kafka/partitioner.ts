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
