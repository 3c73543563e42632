// Draws route tables, guards, files and paths, and says what a plain Hono makes of them.
import * as fc from "fast-check";

const WORDS = ["a", "b", "admin", "7", "@team"];

export const FILES = ["admin.html", "a/b.txt", "a/@team/b.txt", "b/index.html", "b/admin/b.txt", "@team/7.html"];

const word = fc.constantFrom(...WORDS);
const parameter = fc.constantFrom(":x", ":y");
const oddSegment = fc.constantFrom(":p{.+}", ":n{[0-9]+}", ":w{[a-z]+}", ":f{.+\\.txt}", "*");

function pattern(...segments) {
  return fc
    .tuple(fc.array(fc.oneof(...segments), { maxLength: 3 }), fc.constantFrom("", "", "/*", "/*", "/"))
    .map(([parts, end]) => parts.map((part) => `/${part}`).join("") + end || "/");
}

const plainWord = word.filter((each) => each !== "@team");
const plainPattern = pattern(plainWord, plainWord, parameter);
const anyPattern = fc.oneof(
  pattern(word, word, parameter, oddSegment),
  pattern(word, parameter).map((path) => `${path.replace(/\/\*?$/, "")}/:o?`),
);
const filePattern = fc.constantFrom(
  "/admin",
  "/admin.html",
  "/a/@team/*",
  "/b/",
  "/b/index.html",
  "/@team/7",
  "/b/:x/*",
);

function tableOf(routePattern, guardPattern) {
  const route = fc.record({ method: fc.constantFrom("GET", "GET", "POST", "ALL"), path: routePattern });
  const mount = fc.record({
    path: fc.constantFrom("/", "/", "/a", "/a/b", "/admin/", "/:m"),
    routes: fc.array(route, { minLength: 1, maxLength: 4 }),
  });
  const guard = fc.record({ kind: fc.constantFrom("filter", "filter", "interceptor"), path: guardPattern });
  return fc.record({
    mounts: fc.array(mount, { minLength: 1, maxLength: 3 }),
    guards: fc.array(guard, { minLength: 1, maxLength: 3 }),
  });
}

export const table = fc.oneof(
  tableOf(plainPattern, plainPattern),
  tableOf(fc.oneof(plainPattern, anyPattern), fc.oneof(plainPattern, anyPattern, filePattern)),
);

const ODD_SPELLINGS = ["", "..", ".", "%2e%2e", "%2E", "..\\a", "%61", "%61dmin", "%40team", "a%2Fb", "a%0Ab", "%2561"];
const pathSegment = fc.oneof(
  { weight: 6, arbitrary: word },
  { weight: 2, arbitrary: fc.constantFrom(...ODD_SPELLINGS) },
  { weight: 1, arbitrary: fc.constantFrom("b.txt", "admins", "admin.html", "index", "index.html", "7.html") },
);
const filePath = fc
  .tuple(
    fc.constantFrom("/", "/", "/x/../", "/a/%2e%2e/", "/b/..\\", "/./"),
    fc.constantFrom(...FILES),
    fc.subarray([
      [/\.html$/, ""],
      [/index$/, ""],
      ["@", "%40"],
      ["b", "%62"],
    ]),
  )
  .map(([start, file, changes]) => start + changes.reduce((path, [from, to]) => path.replace(from, to), file));

export const request = fc.record({
  method: fc.constantFrom("GET", "GET", "GET", "POST"),
  path: fc.oneof(
    { weight: 3, arbitrary: fc.array(pathSegment, { maxLength: 5 }).map((parts) => `/${parts.join("/")}`) },
    { weight: 1, arbitrary: filePath },
  ),
});

/** The beans of a table. A guard lets only a request with a token pass. It uses no import, so that it can be bundled as text. */
export function beansOf({ mounts, guards }, { Hono, routes, filter, interceptor }) {
  const refusal = (c) => (c.req.header("Token") ? undefined : c.body(null, 401));
  return [
    ...guards.map(({ kind, path }, index) =>
      kind === "filter"
        ? filter(`guard${index}`, { path, order: -2000, create: () => (c, next) => refusal(c) ?? next() })
        : interceptor(`guard${index}`, { path, preHandle: refusal }),
    ),
    ...mounts.map((mount, m) => {
      const app = new Hono();
      for (const [r, { method, path }] of mount.routes.entries()) {
        app.on(method, path, (c) => c.json({ route: `${m}.${r}`, param: c.req.param() }));
      }
      return routes(`mount${m}`, { path: mount.path, create: () => app });
    }),
  ];
}

/** What Hono alone makes of a table: how it answers with a token, and whether a guard's pattern covers a path. */
export function oracleOf({ mounts, guards }, Hono) {
  const whole = new Hono();
  for (const { path } of guards) whole.use(path, (_, next) => next());
  for (const [m, mount] of mounts.entries()) {
    const app = new Hono();
    for (const [r, { method, path }] of mount.routes.entries()) {
      app.on(method, path, (c) => c.json({ route: `${m}.${r}`, param: c.req.param() }));
    }
    whole.route(mount.path, app);
  }
  const alone = guards.map(({ kind, path }) => ({ kind, app: new Hono().use(path, (c) => c.body(null, 401)) }));
  const url = (path) => `http://localhost${path}`;
  return {
    async answer({ method, path }) {
      const response = await whole.request(new URL(url(path)).href, { method });
      return response.ok ? response.json() : undefined;
    },
    async covers(path, kinds = ["filter", "interceptor"]) {
      for (const { kind, app } of alone) {
        if (kinds.includes(kind) && (await app.request(new URL(url(path)).href)).status === 401) return true;
      }
      return false;
    },
  };
}
