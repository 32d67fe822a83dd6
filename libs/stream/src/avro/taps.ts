// avsc's cursors over bytes, made safe against damaged input and quicker on the short strings that fill events.
import internals from 'avsc/lib/utils.js';

/** Up to this length a string's size takes one byte, and a loop beats a call into the runtime. */
const shortLength = 63;
const rememberedLength = 32;
/** Field values such as modes and policy ids recur. Each lies at its bytes' hash until another takes the place. */
const remembered = new Array<string>(4096).fill('');

/** avsc's own bound, past which a number no longer holds the zigzag form exactly enough. */
export const isSafeLong = (value: unknown): boolean =>
  Number.isInteger(value) && Math.abs(value as number) < Number.MAX_SAFE_INTEGER;

function spells(bytes: Buffer, start: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    if (bytes[start + index] !== text.charCodeAt(index)) return false;
  }
  return true;
}

export class ReadingTap extends internals.Tap {
  #reached = 0;

  /** avsc checks bounds only at the end, so a damaged count could keep it reading nothing for hours. */
  override readLong(): number {
    if (this.pos >= this.buf.length || this.pos < this.#reached) throw new Error('its lengths do not add up');
    const first = this.buf[this.pos] as number;
    if (first < 128) {
      this.#reached = ++this.pos;
      return (first >> 1) ^ -(first & 1);
    }
    const value = super.readLong();
    this.#reached = this.pos;
    return value;
  }

  readSafeLong(): number {
    const value = this.readLong();
    if (!isSafeLong(value)) throw new Error('a number is too large to be read exactly');
    return value;
  }

  /** How many items the next block of an array or a map holds. */
  readCount(): number {
    const count = this.readLong();
    // A negative count is followed by the block's size in bytes.
    if (count < 0) this.readLong();
    if (Math.abs(count) > this.buf.length - this.pos) throw new Error('its lengths do not add up');
    return Math.abs(count);
  }

  override readString(): string {
    const length = this.readLong();
    const { buf, pos } = this;
    const end = pos + length;
    if (length < 0 || end > buf.length) throw new Error('its lengths do not add up');
    this.pos = end;
    if (length > rememberedLength) return buf.toString('utf8', pos, end);
    let hash = length;
    let allBits = 0;
    for (let at = pos; at < end; at++) {
      const byte = buf[at] as number;
      hash = (Math.imul(hash, 31) + byte) | 0;
      allBits |= byte;
    }
    if (allBits > 127) return buf.toString('utf8', pos, end);
    const place = (hash ^ (hash >>> 12)) & (remembered.length - 1);
    const known = remembered[place] as string;
    if (known.length === length && spells(buf, pos, known)) return known;
    const text = buf.toString('latin1', pos, end);
    remembered[place] = text;
    return text;
  }

  checkCount(): void {
    const start = this.pos;
    this.readCount();
    this.pos = this.#reached = start;
  }
}

const maxRememberedMaps = 16;

export class WritingTap extends internals.Tap {
  readonly #maps: { value: object; writer: unknown; start: number; end: number }[] = [];

  /** The evaluations of one decision share a few maps of values. Each is written once, and after that copied. */
  writeShared(value: object, writer: (tap: WritingTap, value: object) => void): void {
    const { buf, pos } = this;
    for (const known of this.#maps) {
      if (known.value !== value || known.writer !== writer) continue;
      this.pos += known.end - known.start;
      if (this.pos <= buf.length) buf.copyWithin(pos, known.start, known.end);
      return;
    }
    writer(this, value);
    const isWorthIt = this.pos - pos > 1 && this.#maps.length < maxRememberedMaps;
    if (isWorthIt) this.#maps.push({ value, writer, start: pos, end: this.pos });
  }

  override writeLong(value: number): void {
    if (value >= 0 && value < 64) this.buf[this.pos++] = value << 1;
    else super.writeLong(value);
  }

  /** Unlike avsc's own, it writes half a surrogate pair as U+FFFD, so that every reader gets valid UTF-8. */
  override writeString(text: string): void {
    const { buf, pos } = this;
    const { length } = text;
    if (length <= shortLength && pos + length < buf.length) {
      let allBits = 0;
      for (let index = 0; index < length; index++) {
        const unit = text.charCodeAt(index);
        buf[pos + 1 + index] = unit;
        allBits |= unit;
      }
      if (allBits <= 127) {
        buf[pos] = length << 1;
        this.pos = pos + 1 + length;
        return;
      }
    }
    const size = Buffer.byteLength(text);
    this.writeLong(size);
    if (this.pos + size <= buf.length) buf.write(text, this.pos);
    this.pos += size;
  }
}
