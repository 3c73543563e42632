/** The largest prime of 64 bits. */
const MODULUS = 2n ** 64n - 59n;
const BASE = 0x9e3779b97f4a7c15n;

/** A short stand-in for a text, to tell whether it has changed. It has 64 bits, and is no defence against forgery. */
export function digest(text: string): string {
  // Eight bytes at a time, since a start runs this before the engine has optimised anything.
  const bytes = new TextEncoder().encode(text);
  const words = new BigUint64Array(Math.ceil(bytes.length / 8));
  new Uint8Array(words.buffer).set(bytes);
  return words.reduce((sum, word) => ((sum + word) * BASE) % MODULUS, BigInt(bytes.length)).toString(36);
}
