// Metadata travels in headers, where S3 has RFC 2047's encoded words for all that is not plain ASCII.

const PREFIX = "x-amz-meta-";
const WORD = /=\?utf-8\?([bq])\?([^?]*)\?=(?:\s+(?==\?utf-8\?))?/gi;

export function metadataHeaders(metadata: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(metadata).map(([name, value]) => [PREFIX + name, encode(value)]));
}

export function metadataIn(headers: Headers): Record<string, string> {
  const entries = [...headers].filter(([name]) => name.startsWith(PREFIX));
  return Object.fromEntries(entries.map(([name, value]) => [name.slice(PREFIX.length), decode(value)]));
}

/** A header would also lose the spaces at its ends. */
function encode(value: string): string {
  if (!/[^ -~]|^ | $| {2}|=\?/.test(value)) return value;
  return `=?UTF-8?B?${btoa(String.fromCharCode(...new TextEncoder().encode(value)))}?=`;
}

function decode(value: string): string {
  try {
    return value.replace(WORD, (_, encoding: string, text: string) => {
      const bytes = encoding.toLowerCase() === "b" ? atob(text) : unquote(text);
      return new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
    });
  } catch {
    // Another tool's text, which only looks encoded.
    return value;
  }
}

function unquote(text: string): string {
  return text.replaceAll("_", " ").replace(/=([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
}
