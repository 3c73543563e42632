/** Copies what it is given, and grows no sooner and no further than it must. */
export class ByteBuffer {
  length = 0;
  readonly #limit: number;
  #space = new Uint8Array(0);

  constructor(limit = Infinity) {
    this.#limit = limit;
  }

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.#space.subarray(0, this.length);
  }

  /** Gives what did not fit. */
  append(chunk: Uint8Array): Uint8Array {
    const taken = chunk.subarray(0, this.#limit - this.length);
    const length = this.length + taken.length;
    if (length > this.#space.length) {
      const larger = new Uint8Array(Math.min(Math.max(length, 2 * this.#space.length), this.#limit));
      larger.set(this.bytes);
      this.#space = larger;
    }
    this.#space.set(taken, this.length);
    this.length = length;
    return chunk.subarray(taken.length);
  }
}
