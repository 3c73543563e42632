/**
 * The bytes that a `Range` header asks of a body of `size`. The length is 0 if none of them exists. Several ranges, or a
 * malformed one, give nothing and get the whole body, as RFC 9110 allows. So does any range of an empty body.
 */
export function requestedRange(
  header: string | null | undefined,
  size: number,
): { readonly offset: number; readonly length: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? "") ?? [];
  if (size === 0 || !(first || last) || (first && last && Number(last) < Number(first))) return undefined;
  const offset = first ? Math.min(Number(first), size) : Math.max(size - Number(last), 0);
  const end = first && last ? Math.min(Number(last) + 1, size) : size;
  return { offset, length: end - offset };
}
