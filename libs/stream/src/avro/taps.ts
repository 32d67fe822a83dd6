// avsc's cursors over bytes, made safe against damaged input and quicker on the short strings that fill events.
import internals from 'avsc/lib/utils.js';

/** Up to this length a string's size takes one byte, and a loop beats a call into the runtime. */
const shortLength = 63;
const rememberedLength = 32;
/** Field values such as modes and policy ids recur. Each lies at its bytes' hash until another takes the place. */
const remembered = new Array<string>(4096).fill('');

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
    const value = super.readLong();
    this.#reached = this.pos;
    return value;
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
    if (Math.abs(super.readLong()) > this.buf.length - start) throw new Error('its lengths do not add up');
    this.pos = start;
  }
}

export class WritingTap extends internals.Tap {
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
