declare module 'avsc/lib/utils.js' {
  class Tap {
    constructor(buffer: Buffer, position: number);
    buf: Buffer;
    pos: number;
    readLong(): number;
    readString(): string;
    writeLong(value: number): void;
    writeString(text: string): void;
  }
  const internals: { Tap: typeof Tap };
  export default internals;
}
