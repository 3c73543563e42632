export function isMultipart({ headers }: Request): boolean {
  return /^\s*multipart\/form-data/i.test(headers.get("Content-Type") ?? "");
}
