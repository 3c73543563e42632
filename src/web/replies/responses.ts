/** Not `instanceof` alone: on Node the global class may have been replaced, while `fetch` still gives the original. */
export function isResponse(value: unknown): value is Response {
  return value instanceof Response || Object.prototype.toString.call(value) === "[object Response]";
}
