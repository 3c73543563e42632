import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { execute, REPOSITORY, writeFiles } from "../support/project.js";

const read = (path) => readFileSync(join(REPOSITORY, path), "utf8");
const filesIn = (folder, extension) =>
  readdirSync(join(REPOSITORY, folder), { recursive: true })
    .filter((name) => name.endsWith(extension))
    .map((name) => join(folder, name));
const PAGES = ["README.md", ...filesIn("docs", ".md")];
const codesIn = (text) => [...new Set(text.match(/\bEB_[A-Z_]+[A-Z]\b/g))].sort();

test("docs/errors.md has every error code, and no other", () => {
  const source = [...filesIn("src", ".ts"), ...filesIn("adapters", ".ts")].map(read).join("\n");
  const documented = read("docs/errors.md")
    .match(/^\| `EB_\w+`/gm)
    .join();
  expect(codesIn(documented)).toEqual(codesIn(source));
});

test("every link leads to a file, and to a heading of it", () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replace(/```.*?```/gs, "")
        .matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(REPOSITORY, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test("every TypeScript sample compiles against the built package, and those that are tests pass", async () => {
  // Inside the checkout, so that `edgeboot` and the other packages resolve.
  const root = join(REPOSITORY, ".scratch/docs");
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  rmSync(root, { recursive: true, force: true });
  mkdirSync(root, { recursive: true });
  // The tutorial is one project, which test/system/tutorial.test.js compiles and runs.
  for (const page of PAGES.filter((page) => !page.endsWith("tutorial.md"))) {
    for (const [index, [, code]] of [...read(page).matchAll(/^```tsx?\n(.*?)^```/gms)].entries()) {
      const extension = /<\/\w+>/.test(code) && !code.includes("hono/html") ? "tsx" : "ts";
      // A sample that names its file can be imported by later ones.
      const name = /^\/\/ (?:\w+\/)*([\w.-]+\.tsx?)\n/.exec(code)?.[1];
      const path = join(page, name && !existsSync(join(root, page, name)) ? name : `sample-${index}.${extension}`);
      writeFiles(root, { [path]: `${code}\nexport {};` });
    }
  }
  const compilerOptions = { jsx: "react-jsx", jsxImportSource: "hono/jsx" };
  writeFiles(root, {
    "tsconfig.json": JSON.stringify({ extends: "../../test/types/tsconfig.json", compilerOptions, include: ["."] }),
    "vitest.config.js": String.raw`export default { test: { server: { deps: { external: [/\/lib\//] } } } };`,
  });
  const run = (tool, ...args) =>
    execute(process.execPath, [join(REPOSITORY, "node_modules", tool), ...args], { cwd: root });
  expect(await run("typescript/bin/tsc")).toMatchObject({ code: 0, output: "" });
  expect(await run("vitest/vitest.mjs", "run", "--maxWorkers=1")).toMatchObject({
    code: 0,
    output: expect.stringContaining("passed"),
  });
});
