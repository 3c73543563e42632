// What the drivers that read certificates share. It is no entry point of the package.

/** PEM is ASCII, so this reads it as PowerShell saves it too: in UTF-16, or behind a byte-order mark. */
export function pemText(file: Uint8Array): string {
  const isKept = (byte: number): boolean => byte === 0x0a || (byte >= 0x20 && byte <= 0x7e);
  return new TextDecoder().decode(file.filter(isKept));
}
