/** A short stand-in for a text, to tell whether it has changed. It has 64 bits, and is no defence against forgery. */
export function digest(text: string): string {
  // Four bytes at a time, since a start runs this before the engine has optimised anything.
  const bytes = new TextEncoder().encode(text);
  const words = new Int32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(words.buffer).set(bytes);
  const { imul } = Math;
  let low = 0x811c9dc5;
  let high = bytes.length;
  for (let index = 0; index < words.length; index++) {
    low = imul(low ^ (words[index] as number), 0xcc9e2d51);
    low ^= low >>> 15;
    high = imul(high ^ (high >>> 13) ^ low, 0x5bd1e995);
  }
  return `${(high >>> 0).toString(36)}.${(low >>> 0).toString(36)}`;
}
