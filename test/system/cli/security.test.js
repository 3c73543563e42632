import { join } from "node:path";
import { expect, test } from "vitest";
import { bearer, keyPair, now, signed } from "../../starters/security/issuer.js";
import { build, edgeboot, fixture, folderWith } from "../../support/project.js";
import { IN_MODULES, startWorker } from "../../support/workerd.js";

const appWith = (declarations, beans) => `import { application, bean, properties, setting } from "edgeboot";
  import { actuator } from "edgeboot/actuator";
  import { accessRules, allow, security, Tokens } from "edgeboot/security";
  import { routes } from "edgeboot/web";
  import { Hono } from "hono";
  const ok = (c) => c.text("ok");
  ${declarations}
  export default application({ name: "shop", beans: [${beans}], starters: [security, actuator] });`;

const check = (files, ...flags) =>
  edgeboot(["check", ...flags], { cwd: typeof files === "string" ? files : folderWith(files) });
const rowsOf = ({ stdout }) =>
  stdout
    .split("\n")
    .filter((line) => /^\S+ +\//.test(line))
    .map((line) => line.replace(/ +/g, " "));
const JWT = "spring.security.oauth2.resourceserver.jwt";

test("--routes lists routes beans, controllers and the actuator, with no variable set", async () => {
  const result = await check(fixture("security"), "--routes");
  expect(result).toMatchObject({ code: 0, stderr: "" });
  expect(rowsOf(result)).toEqual(
    expect.arrayContaining([
      "ALL /me authenticated",
      "GET /products/:id anyone",
      "POST /products/:id authenticated",
      "GET /admin/stock authority SCOPE_admin",
      "GET /users/:user/notes a function of the caller",
      "POST /login anyone",
      "GET /orders anyone",
      "DELETE /orders/:id authority SCOPE_admin",
      "ALL /actuator/health anyone",
      "ALL /actuator/beans the actuator's guard",
    ]),
  );
  expect(rowsOf(await check(fixture("security-login"), "--routes"))).toContain("POST /logout anyone (login)");
});

test("it creates no other bean, and says which routes it cannot know", async () => {
  const declarations = `const plugins = bean("plugins", { create() { console.log("CREATED"); } });
    const paths = properties("paths", { home: setting.string("/home") });
    const known = routes("known", { inject: [plugins, paths], create: (plugins, { home }) => new Hono().get(home, plugins.timer(), plugins.page) });
    const unknown = routes("unknown", { path: "/plugins", inject: [plugins], create: (plugins) => new Hono().route("/", plugins.app) });
    const rules = accessRules("rules", { rules: [{ path: ["/plugins/a", "/home"], allow: "anyone" }] });`;
  const result = await check({ "src/app.ts": appWith(declarations, "known, unknown, rules") }, "--routes");
  expect(rowsOf(result).slice(-2)).toEqual([
    "GET /home anyone",
    '? /plugins/* the routes of "unknown" are not known until its beans exist',
  ]);
  expect(result.output).not.toMatch(/CREATED|Warning/);
});

test("it warns of rules that do not do what they seem to", async () => {
  const declarations = `const api = routes("api", { create: () => new Hono().get("/admin/users", ok).get("/admin/status", allow("anyone"), ok).get("/late", ok, allow("nobody")) });
    const rules = accessRules("rules", { rules: [
      { path: "/admin/*", allow: { authority: "ADMIN" } },
      { path: "/admin/users", allow: "nobody" },
      { path: "/admn/*", allow: "nobody" },
      { path: "/actuator", method: "POST", allow: "nobody" },
      { path: "/reports/*", allow: "authenticated" },
    ] });`;
  const { code, stderr } = await check({
    "src/app.ts": appWith(declarations, "api, rules"),
    "public/reports/q1.txt": "",
  });
  expect(code).toBe(0);
  expect(stderr.trim().split("\n")).toEqual([
    expect.stringContaining('/admin/users in "rules" is never reached'),
    expect.stringContaining('/admn/* in "rules" matches no route'),
    expect.stringContaining('POST /actuator in "rules" matches no route'),
    expect.stringContaining("covers public/reports/q1.txt, but those files are open"),
    expect.stringContaining("GET /admin/status allows anyone, but a rule closes it"),
    expect.stringContaining('allow() on /late in "api" has no route after it'),
  ]);
});

test.for([
  ["", "Tokens", 0, "BOOT_SECURITY_TOKENS_SECRET, for boot.security.tokens.secret"],
  ["", "", 0, "every closed route answers 401"],
  ["boot.security.tokens.secret: short", "", 1, "shorter than 32 bytes"],
  ["boot.security.tokens.private-key: ${KEY}", "", 0, "KEY, for"],
  [`${JWT}.issuer-uri: \${ISSUER}`, "", 0, "audiences is not set"],
  [`${JWT}.jwk-set-uri: http://keycloak/keys`, "", 0, /issuer-uri is not set.*is plain HTTP/s],
  [`${JWT}.public-key-location: classpath:key.txt`, "", 1, "no such file"],
  ["spring.security.oauth2.client.registration.google.client-id: ${CLIENT_ID}", "", 0, "BOOT_SECURITY_SESSION_SECRET"],
  ["", 'accessRules("rules", { rules: [{ path: "/admin*", allow: "nobody" }] })', 1, "EB_PATTERN_INVALID"],
])("with %j and the beans [%s] it exits with %d and says %s", async ([yaml, beans, code, words]) => {
  const result = await check({ "src/app.ts": appWith("", beans), "application.yml": yaml });
  expect([result.code, result.output]).toEqual([code, expect.stringMatching(words)]);
});

test("it warns of a duration that was written in seconds, with no unit", async () => {
  const yaml = `boot.security.tokens.lifetime: 3600
${JWT}.clock-skew: 30
spring.cloud.aws.secretsmanager.reload.period: 60
boot.security.session.timeout: 1800000`;
  const { code, stderr } = await check({ "src/app.ts": appWith("", "Tokens"), "application.yml": yaml });
  expect([code, stderr.split("\n").filter((line) => line.includes("no unit"))]).toEqual([
    0,
    [
      expect.stringMatching(/yml:1:\d+: boot.security.tokens.lifetime has no unit, so it is 3.6 seconds. Write 3600s/),
      expect.stringContaining("Write 30s"),
      expect.stringContaining("Write 60s"),
    ],
  ]);
});

test("a misspelt rate limit gets one warning, with the name that was meant", async () => {
  const declarations = 'import { rateLimit } from "edgeboot/security";';
  const { stderr } = await check({
    "src/app.ts": appWith(declarations, 'rateLimit("login", { path: "/*", limit: 1, period: "1m" })'),
    "application.yml": "boot.security.rate-limit.limits.logn.limit: 3",
  });
  expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(/unknown key.*Did you mean .*login.limit/)]);
});

test("it warns of allow without the starter", async () => {
  const source = (handlers) =>
    appWith(`const api = routes("api", { create: () => new Hono().get("/", ${handlers}) });`, "api").replace(
      "[security, ",
      "[",
    );
  expect((await check({ "src/app.ts": source('allow("nobody"), ok') })).stderr).toContain("all others are open");
  expect((await check({ "src/app.ts": source("ok") })).stderr).toBe("");
});

test("a Worker has its packaged public key and its plan, and serves public files that come after the filters", async () => {
  const key = keyPair("own");
  const root = folderWith({
    "src/app.ts": appWith('const api = routes("api", { create: () => new Hono().get("/me", ok) });', "api, Tokens"),
    "application.yml": `${JWT}.public-key-location: classpath:keys/app.pub\nmanagement: { security.authority: SCOPE_ops, endpoints.web.exposure.include: startup }`,
    "keys/app.pub": key.publicPem,
    "public/about.txt": "about",
    "wrangler.toml": `${IN_MODULES}[assets]\ndirectory = "public"\nbinding = "ASSETS"\nrun_worker_first = true`,
  });
  await using worker = await startWorker(await build(root, "workers"), {
    bindings: { BOOT_SECURITY_TOKENS_SECRET: "a secret of thirty-two characters or more" },
    assets: {
      directory: join(root, "public"),
      binding: "ASSETS",
      routerConfig: { has_user_worker: true, invoke_user_worker_ahead_of_assets: true },
    },
  });
  const operator = bearer(signed({ alg: "RS256" }, { sub: "ann", scope: "ops", exp: now() + 600 }, key.privateKey));
  expect((await worker.json("/actuator/startup", operator)).plan).toMatchObject({ used: true });
  expect(await (await worker.fetch("/about.txt")).text()).toBe("about");
  expect([(await worker.fetch("/me")).status, (await worker.fetch("/missing")).status]).toEqual([401, 401]);
});
