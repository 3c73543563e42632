import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY } from "../support/project.js";

const manifest = JSON.parse(readFileSync(join(REPOSITORY, "package.json"), "utf8"));
const ENTRIES = Object.entries(manifest.exports).filter(([, { types }]) => types);

/** A declaration file's top-level statements, without comments. */
function statementsOf(file) {
  const text = readFileSync(file, "utf8").replace(/^\s*\/\*\*.*?\*\/\n/gms, "");
  return text
    .trim()
    .split(/\n(?=[a-z])/)
    .flatMap((statement) => {
      // The file that it names lies in the same folder, so its own imports read the same from here.
      const [, name] = /^export \* from "\.\/(\w+)\.ts";$/.exec(statement) ?? [];
      return name ? statementsOf(join(dirname(file), `${name}.d.ts`)) : statement;
    });
}

/** Where the names of a file's `import` and `export … from` statements come from. */
function linksOf(file, keyword) {
  return statementsOf(file).flatMap((statement) => {
    const [, names, specifier] =
      new RegExp(`^${keyword} (?:type )?\\{(.*?)\\} from "(\\..*)"`, "s").exec(statement) ?? [];
    return (names?.split(",") ?? [])
      .filter((entry) => entry.trim())
      .map((entry) => {
        const [original, name = original] = entry
          .trim()
          .replace(/^type /, "")
          .split(" as ");
        return { name, original, file: join(dirname(file), specifier.replace(/\.[jt]s$/, ".d.ts")) };
      });
  });
}

/** Adds the declarations of `name`, and of all that they mention, to `found`. */
function collect(file, name, found, seen) {
  if (seen.has(file + name)) return;
  seen.add(file + name);
  const link = [...linksOf(file, "export"), ...linksOf(file, "import")].find((other) => other.name === name);
  if (link) return collect(link.file, link.original, found, seen);
  const declares = new RegExp(`^(export )?(declare )?(abstract )?(const|function|class|interface|type) ${name}\\b`);
  for (const statement of statementsOf(file).filter((text) => declares.test(text))) {
    // Where an inferred type is declared is no part of the API.
    found.push(statement.replace(/^(export )?(declare )?/, "").replace(/import\("\.[^"]*"\)\./g, ""));
    for (const word of new Set(statement.match(/\b[A-Z]\w+|(?<=typeof )\w+/g))) collect(file, word, found, seen);
  }
}

test("the public API is as committed: update the snapshot with `npx vitest run public-api -u`, and review it", async () => {
  const seen = new Set();
  const sections = ENTRIES.map(([entry, { types }]) => {
    const file = join(REPOSITORY, types);
    const own = statementsOf(file).flatMap(
      (statement) => /^export (?:declare )?(?:const|function|interface|type) (\w+)/.exec(statement)?.[1] ?? [],
    );
    const names = [...new Set([...linksOf(file, "export").map(({ name }) => name), ...own])].sort();
    const declarations = [];
    for (const name of names) collect(file, name, declarations, seen);
    return [`== edgeboot${entry.slice(1)} ==`, names.join("\n"), declarations.join("\n")].join("\n\n");
  });
  const api = `${sections.join("\n\n")}\n`;
  expect(api.match(/.*\bany\b.*/g)).toBeNull();
  await expect(api).toMatchFileSnapshot("public-api.txt");
});

test.for(ENTRIES.map(([entry]) => `edgeboot${entry.slice(1)}`))("%s loads on Node", async (entry) => {
  expect(Object.keys(await import(entry))).not.toEqual([]);
});
