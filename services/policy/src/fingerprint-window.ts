/** 4 MB, filled to three quarters before the next generation starts. */
const defaultSlots = 2 ** 19;
const bytesEach = Float64Array.BYTES_PER_ELEMENT;

/** The slot that holds the fingerprint, or the empty one where it belongs. */
function slotOf(table: Float64Array, fingerprint: number): number {
  const mask = table.length - 1;
  let slot = fingerprint & mask;
  while (table[slot] !== 0 && table[slot] !== fingerprint) slot = (slot + 1) & mask;
  return slot;
}

/**
 * The most recent fingerprints, in fixed memory that the garbage collector need not visit. It has two generations
 * of an open-addressed table, and drops the older whole when the newer is full.
 */
export class FingerprintWindow {
  private newer: Float64Array;
  private older: Float64Array | undefined;
  private size = 0;

  /** `slots` is a power of two. */
  constructor(private readonly slots = defaultSlots) {
    this.newer = new Float64Array(slots);
  }

  has(fingerprint: number): boolean {
    const { newer, older } = this;
    return newer[slotOf(newer, fingerprint)] !== 0 || (!!older && older[slotOf(older, fingerprint)] !== 0);
  }

  add(fingerprint: number): void {
    if (this.size >= this.slots * 0.75) {
      [this.newer, this.older] = [this.older?.fill(0) ?? new Float64Array(this.slots), this.newer];
      this.size = 0;
    }
    this.newer[slotOf(this.newer, fingerprint)] = fingerprint;
    this.size++;
  }

  addPacked(packed: Uint8Array): void {
    const view = new DataView(packed.buffer, packed.byteOffset, packed.byteLength);
    for (let offset = 0; offset + bytesEach <= view.byteLength; offset += bytesEach) {
      this.add(view.getFloat64(offset, true));
    }
  }
}

export function pack(fingerprints: readonly number[]): Buffer {
  const packed = Buffer.alloc(fingerprints.length * bytesEach);
  for (const [index, fingerprint] of fingerprints.entries())
    packed.writeDoubleLE(fingerprint, index * bytesEach);
  return packed;
}
