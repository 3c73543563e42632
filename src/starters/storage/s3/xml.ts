// Workers have no XML parser, and S3's replies need none: they are plain elements around text.

const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** What each element of this name holds, as XML. */
export function elementsOf(xml: string, name: string): string[] {
  return Array.from(xml.matchAll(new RegExp(`<${name}(?:\\s[^>]*)?>(.*?)</${name}>`, "gs")), (match) => match[1] ?? "");
}

export function textOf(xml: string, name: string): string | undefined {
  return elementsOf(xml, name)[0]?.replace(/&(?:#(x[\da-f]+|\d+)|(\w+));/gi, (written, code, entity) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[entity] ?? written),
  );
}

export function element(name: string, text: string | number): string {
  return `<${name}>${String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</${name}>`;
}
