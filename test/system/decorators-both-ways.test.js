import { expect, test } from "vitest";
import { build, edgeboot, fixture, folderWith } from "../support/project.js";
import { startWorker } from "../support/workerd.js";

test.for(["functions", "classes"])("the shop written with %s, minified, on workerd", async (style) => {
  await using app = await startWorker(await build(fixture("both-ways"), "workers", "--app", `src/${style}.ts`));
  const discounts = { discounts: ["10%", "5%"], names: ["coupon", "loyalty"] };
  expect(await app.json("/order")).toEqual({ receipt: "Hello tea #1 at 42", carts: [1, 1], ...discounts });
  expect(await app.json("/order")).toEqual({ receipt: "Hello tea #2 at 42", carts: [2, 2], ...discounts });
  expect(await app.json("/close")).toEqual([
    "store opened",
    ...["mail tea", "audit tea", "mail tea", "audit tea"],
    "report made",
    "orders closed",
    "store flushed",
    "store disposed",
  ]);
  // A context that was closed is replaced.
  expect((await app.json("/order")).receipt).toBe("Hello tea #1 at 42");
});

test.for([
  ["experimentalDecorators", "@Service() export class A {}", /EB_LEGACY_DECORATORS.*Remove "experimentalDecorators"/s],
  ["experimentalDecorators", "export class A { @PostConstruct() open() {} }", /EB_LEGACY_DECORATORS/],
  ["strict", "@Service export class A {}", /EB_DEFINITION_INVALID.*without parentheses/s],
])("with %s, `%s` is refused in plain words", async ([option, code, message]) => {
  const cwd = folderWith({
    "tsconfig.json": JSON.stringify({ compilerOptions: { [option]: true } }),
    "src/app.ts": `import { application } from "edgeboot"; import { PostConstruct, Service } from "edgeboot/decorators";
      ${code}
      export default application({ name: "old", beans: [A] });`,
  });
  expect(await edgeboot(["check", "--target", "workers"], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});
