/** A short stand-in for a text, to tell whether it has changed. It has 64 bits, and is no defence against forgery. */
export function digest(text: string): string {
  let low = 0x811c9dc5;
  let high = text.length;
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ low, 0x5bd1e995);
  }
  return `${(high >>> 0).toString(36)}.${(low >>> 0).toString(36)}`;
}
