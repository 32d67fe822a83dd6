declare module 'avsc/lib/utils.js' {
  class Tap {
    constructor(buffer: Buffer, position: number);
    buf: Buffer;
    pos: number;
    readLong(): number;
  }
  const internals: { Tap: typeof Tap };
  export default internals;
}
