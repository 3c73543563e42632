import { onProperty } from "edgeboot";
import * as decorators from "edgeboot/decorators";
import { Problem, view } from "edgeboot/web";
import { transformSync } from "esbuild";
import { html } from "hono/html";
import { jsx } from "hono/jsx";
import { expect, test } from "vitest";
import { captureConsole } from "../support/app.js";
import { execute, fixture, REPOSITORY } from "../support/project.js";
import { json, serve } from "./support.js";

/** The classes that `source` returns. No runtime has decorators yet, so they are lowered first. */
function classes(source) {
  const scope = { ...decorators, Problem, html, jsx, onProperty, view };
  const { code } = transformSync(source, { supported: { decorators: false } });
  return new Function(...Object.keys(scope), code)(...Object.values(scope));
}

test("validators type the hc client, and the compiler checks a method against its schemas", async () => {
  const tsc = `${REPOSITORY}/node_modules/typescript/bin/tsc`;
  expect(await execute(process.execPath, [tsc, "-p", fixture("web")])).toMatchObject({ output: "", code: 0 });
});

test("the most specific path wins, wherever its method stands", async () => {
  const app = await serve(
    classes(`const All = requestMapping("all");
    return [@Controller() class Files {
      @Get("/*") any() { return "any"; }
      @All("/recent") all() { return "all"; }
      @Get("/:name") named() { return "named"; }
      @Get("/:id{[0-9]+}") numbered() { return "numbered"; }
      @Get("/recent") @Get("latest") recent() { return "recent"; }
    }];`),
  );
  const paths = ["/recent", "/latest", "/7", "/a", "/a/b"];
  expect(await Promise.all(paths.map((path) => app.json(path)))).toEqual([
    "recent",
    "recent",
    "numbered",
    "named",
    "any",
  ]);
  expect(await app.json("/recent", { method: "PUT" })).toBe("all");
});

test("two methods for one path are named, unless a condition leaves one out", async () => {
  const beans = classes(`return [@Controller() class Shop {
    @Get("/:id") old() { return "old"; }
    @Conditional(onProperty("preview")) @Get("/:code") preview() {}
  }];`);
  expect(await (await serve(beans)).json("/1")).toBe("old");
  await expect(serve(beans, { preview: true })).rejects.toMatchObject({
    description: expect.stringContaining('"shop.old" and "shop.preview" both map GET /:code.'),
  });
});

test("markup is HTML and bytes are bytes, but a client's JSON cannot pass for markup", async () => {
  const app = await serve(
    classes(`return [@Controller() class Kinds {
      @Get("/html") a() { return html\`<p>\${"<"}</p>\`; }
      @Get("/jsx") b() { return jsx("p", {}, "<"); }
      @Get("/bytes") c() { return new Uint8Array([104, 105]); }
      @Get("/blob") d() { return new Blob(["a,b"], { type: "text/csv" }); }
      @Get("/null") e() { return null; }
      @Get("/accepted", { status: 202 }) f() {}
      @Post("/echo") g(_, c) { return c.req.json(); }
    }];`),
  );
  const answer = async (...args) => {
    const response = await app.fetch(...args);
    return [response.status, response.headers.get("Content-Type")?.split(";")[0], await response.text()];
  };
  expect(await answer("/html")).toEqual([200, "text/html", "<p>&lt;</p>"]);
  expect(await answer("/jsx")).toEqual([200, "text/html", "<p>&lt;</p>"]);
  expect(await answer("/bytes")).toEqual([200, "application/octet-stream", "hi"]);
  expect(await answer("/blob")).toEqual([200, "text/csv", "a,b"]);
  expect(await answer("/null")).toEqual([200, "application/json", "null"]);
  expect(await answer("/accepted")).toEqual([202, undefined, ""]);
  expect((await answer("/echo", json({ isEscaped: true, toString: "<script>" })))[1]).toBe("application/json");
});

test("a controller may inherit methods, share middleware and live for one request", async () => {
  const app = await serve(
    classes(`class Counting { count = 0; @Get() next() { return ++this.count; } }
    const stamp = (c, next) => { c.header("X-Stamp", "1"); return next(); };
    return [
      @Controller({ path: "/one", use: [stamp] }) class One extends Counting {},
      @Controller({ path: "/each", scope: "request" }) class Each extends Counting {},
    ];`),
  );
  const counts = [];
  for (const path of ["/one", "/one", "/each", "/each"]) counts.push(await app.json(path));
  expect(counts).toEqual([1, 2, 1, 1]);
  expect([(await app.fetch("/one")).headers.has("X-Stamp"), (await app.fetch("/each")).headers.has("X-Stamp")]).toEqual(
    [true, false],
  );
});

test("@ExceptionHandler outside a controller is for every route", async () => {
  const app = await serve(
    classes(`return [
      @Component() class Advice { @ExceptionHandler(RangeError) range() { return new Problem(422); } },
      @Controller() class Sums { @Get("/", { status: 201 }) sum() { throw new RangeError(); } },
    ];`),
  );
  expect((await app.fetch("/")).status).toBe(422);
});

test("mistakes are explained", async () => {
  const lines = captureConsole();
  expect(() => classes("@Controller() class A { @Get a() {} }")).toThrow("with the parentheses");
  expect(() => classes("@Controller class A {}")).toThrow("without parentheses");
  const app = await serve(classes("return [@Controller() class A { @Get() a() { return view(); } }];"));
  expect((await app.fetch("/")).status).toBe(500);
  expect(lines.join()).toContain("Add a viewResolver bean");
});

test("among controllers without an order the most specific mapping wins, with its own middleware alone", async () => {
  const source = (options) => `const refuse = (c, next) => (c.req.path === "/feed" ? c.json("refused") : next());
    return [
      @Controller({ use: [refuse], ${options} }) class Pages { @Get("/:slug") page() { return "page"; } },
      @Controller({ path: "/feed" }) class Feed { @Get() feed() { return "feed"; } },
    ];`;
  for (const beans of [classes(source("")), classes(source("")).reverse()]) {
    const app = await serve(beans);
    expect([await app.json("/feed"), await app.json("/about")]).toEqual(["feed", "page"]);
  }
  const lines = captureConsole();
  expect(await (await serve(classes(source("order: 1")))).json("/feed")).toBe("refused");
  expect(lines.join()).toContain('GET /feed of "feed.routes" can never be reached: GET /:slug of "pages.routes"');
});

test("within a class the handler for the closest error wins, and between beans the order does", async () => {
  const source = (advice) => `class Narrow extends RangeError {}
    return [
      @Controller() class Sums {
        @Get("/:kind") sum({ param }) { throw { narrow: new Narrow(), range: new RangeError(), type: new TypeError() }[param.kind]; }
        @ExceptionHandler(Error) any(_, c) { return c.json("any"); }
        @ExceptionHandler([SyntaxError, RangeError]) range(_, c) { return c.json("range"); }
        @ExceptionHandler(Narrow) narrow(_, c) { return c.req.query("pass") ? undefined : c.json("narrow"); }
        @Conditional(onProperty("off")) @ExceptionHandler(TypeError) type(_, c) { return c.json("type"); }
      },
      ${advice}
    ];`;
  const app = await serve(classes(source("")));
  const answers = await Promise.all(["/narrow", "/narrow?pass=1", "/range", "/type"].map((path) => app.json(path)));
  expect(answers).toEqual(["narrow", "range", "range", "any"]);

  const beans = classes(`return [
    @Component({ order: 2 }) class Close { @ExceptionHandler(RangeError) range(_, c) { return c.json("close"); } },
    @Component({ order: 1 }) class First { @ExceptionHandler(Error) any(_, c) { return c.json("first"); } },
    @Controller() class Sums { @Get() sum() { throw new RangeError(); } },
  ];`);
  expect(await (await serve(beans)).json("/")).toBe("first");
});
