/** A growing run of bytes in memory that other threads can see. */
export class SharedBytes {
  buffer: SharedArrayBuffer;
  length = 0;

  constructor(buffer: SharedArrayBuffer = new SharedArrayBuffer(0)) {
    this.buffer = buffer;
  }

  /** Valid until more is added. */
  get bytes(): Uint8Array {
    return new Uint8Array(this.buffer, 0, this.length);
  }

  /** Makes room for so many more bytes. Room that is never written takes no memory. */
  reserve(count: number): void {
    if (this.length + count <= this.buffer.byteLength) return;
    const larger = new SharedArrayBuffer(Math.max(this.length + count, Math.min(2 * this.buffer.byteLength, 2 ** 30)));
    new Uint8Array(larger).set(this.bytes);
    this.buffer = larger;
  }

  write(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    new Uint8Array(this.buffer).set(bytes, this.length);
    this.length += bytes.length;
  }
}
