import type { Output } from "../output.ts";
import { MappedCode } from "../source-map.ts";
import { packageOf } from "./package-of.ts";

/** Code that asks where it lies. In a bundle the answer is the bundle's folder, which holds nothing of its package. */
const ASKS_FOR_LOCATION = /import\.meta\.(?:dirname|filename|url|resolve)\b|\brequire\.resolve\(/g;

/** Kafka's client looks only for optional packages, which the messaging starter does without. */
const KNOWN_TO_BUNDLE = ["edgeboot", "@platformatic/kafka"];

/** The bundled packages that look for files beside their code: fonts, native addons, scripts for worker threads. */
export function packagesWithOwnFiles(outputs: readonly Output[]): string[] {
  const textOf = (path: string): string =>
    Buffer.from(outputs.find((output) => output.path === path)?.contents ?? []).toString();
  const packages = outputs
    .filter(({ path }) => path.endsWith(".mjs"))
    .flatMap(({ path }) => {
      const code = textOf(path);
      // The first line of a bundle makes its `require`.
      const places = [...code.matchAll(ASKS_FOR_LOCATION)].filter(({ index }) => index > code.indexOf("\n"));
      if (places.length === 0) return [];
      const mapped = new MappedCode(path, code, textOf(`${path}.map`));
      return places.flatMap(({ index }) => packageOf(mapped.originAt(index).source) ?? []);
    });
  return [...new Set(packages)].filter((name) => !KNOWN_TO_BUNDLE.includes(name)).sort();
}
