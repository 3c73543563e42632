import { createDecipheriv, hkdfSync } from "node:crypto";
import { allow } from "edgeboot/security";
import * as fc from "fast-check";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { captureConsole } from "../../support/app.js";
import { me, ok, on, refusalOf, SECRET, secured, statusOf } from "./app.js";
import { keyPair, now, startIssuer } from "./issuer.js";

const key = keyPair("first");
const SITE = "https://shop.example";
const PAGE = { headers: { Accept: "text/html" } };
const CLIENT = { "client-id": "shop", "client-secret": "the-clients-secret" };

const settingsWith = (registration, provider, more) => ({
  oauth2: { client: { registration, provider } },
  session: { secret: SECRET },
  ...more,
});

/** Keeps cookies as a browser does, and follows no redirect. */
function browserFor(app) {
  const jar = new Map();
  async function fetch(path, init = {}) {
    const Cookie = [...jar].map((pair) => pair.join("=")).join("; ");
    const response = await app.fetch(new URL(path, SITE), { ...init, headers: { Cookie, ...init.headers } });
    for (const [, name, value] of response.headers.getSetCookie().map((cookie) => /^(.*?)=([^;]*)/.exec(cookie))) {
      if (value) jar.set(name, value);
      else jar.delete(name);
    }
    return response;
  }
  return { jar, fetch };
}

/** An application with one registration, whose provider says whatever the test wants it to. */
async function withProvider({ registration, provider, more, beans = [], options } = {}) {
  const issuer = await startIssuer([key]);
  onTestFinished(() => issuer[Symbol.dispose]());
  const { url } = issuer;
  issuer.metadata = {
    authorization_endpoint: `${url}/authorize`,
    token_endpoint: `${url}/token`,
    userinfo_endpoint: `${url}/user`,
  };
  const settings = settingsWith(
    { "my-idp": { ...CLIENT, ...registration } },
    { "my-idp": provider?.(url) ?? { "issuer-uri": url } },
    more,
  );
  const app = await secured([me, ...beans], settings, options);
  const browser = browserFor(app);
  const base = options?.properties?.["server.context-path"] ?? "";

  async function begin(query = "") {
    const response = await browser.fetch(`${base}/oauth2/authorization/my-idp${query}`);
    return Object.fromEntries(new URL(response.headers.get("Location")).searchParams);
  }
  function finish(asked, { claims, header, tokens, user = { sub: "ann", email: "ann@example.com" }, answer } = {}) {
    const idToken = issuer.token({ nonce: asked.nonce, ...claims }, header);
    issuer.documents = {
      "/token": { access_token: "the-access-token", token_type: "Bearer", id_token: idToken, ...tokens },
      "/user": user,
    };
    return browser.fetch(
      `${asked.redirect_uri}?${new URLSearchParams({ code: "the-code", state: asked.state, ...answer })}`,
    );
  }
  return { issuer, app, browser, begin, finish, logIn: async (how) => finish(await begin(), how) };
}

afterEach(() => vi.useRealTimers());

test("a page leads to the provider and back, and other clients get 401", async () => {
  const { issuer, browser, begin, finish } = await withProvider({
    more: { login: { "authorities-claim-name": "roles", "authority-prefix": "ROLE_" } },
  });
  expect([await statusOf(browser, "/me"), await statusOf(browser, "/me", { ...PAGE, method: "POST" })]).toEqual([
    401, 401,
  ]);
  const invitation = (await browser.fetch("/me?a=b%26c", PAGE)).headers.get("Location");
  expect([invitation, issuer.calls]).toEqual(["/oauth2/authorization/my-idp?return=%2Fme%3Fa%3Db%2526c", []]);

  const asked = await begin(invitation.slice(invitation.indexOf("?")));
  expect(asked).toMatchObject({ redirect_uri: `${SITE}/login/oauth2/code/my-idp`, code_challenge_method: "S256" });
  const back = await finish(asked, { claims: { roles: ["ADMIN"] } });
  expect(back.headers.get("Location")).toBe("/me?a=b%26c");
  expect(back.headers.getSetCookie().at(-1)).toMatch(
    /^__Host-session=v1\.[\w.-]+; Max-Age=28800; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
  );
  expect([...browser.jar.keys()]).toEqual(["__Host-session"]);

  const response = await browser.fetch("/me");
  expect(response.headers.get("Cache-Control")).toBe("private, no-cache");
  expect(await response.json()).toEqual({
    name: "ann",
    authorities: ["OIDC_USER", "SCOPE_openid", "SCOPE_profile", "SCOPE_email", "ROLE_ADMIN"],
    claims: { iss: issuer.url, sub: "ann", email: "ann@example.com", roles: ["ADMIN"] },
  });
});

test.each([
  ["another nonce", { claims: { nonce: "other" } }],
  ["another audience", { claims: { aud: "other" } }],
  ["another issuer", { claims: { iss: "https://other.example" } }],
  ["an expired ID token", { claims: { exp: now() - 600 } }],
  ["a stranger's signature", { header: { key: { ...keyPair("first") } } }],
  ["no signature", { header: { alg: "none" } }],
  ["no ID token", { tokens: { id_token: undefined } }],
  ["another user's profile", { user: { sub: "bob" } }],
  ["a made-up state", { answer: { state: "made-up\n;" } }],
  ["an answer in another issuer's name", { answer: { iss: "https://other.example" } }],
  ["a refusal", { answer: { error: "access_denied\nforged line" } }],
])("%s gives 401, no session, and no token in the log", async (_, how) => {
  const lines = captureConsole();
  const { browser, logIn } = await withProvider();
  expect([(await logIn(how)).status, await statusOf(browser, "/me")]).toEqual([401, 401]);
  expect(lines.join()).not.toMatch(/eyJ|the-access-token|the-code|clients-secret|forged/);
});

test("an answer counts only in the browser that asked, once, and for a quarter of an hour", async () => {
  captureConsole();
  const { browser, begin, finish } = await withProvider();
  const stolen = await begin();
  browser.jar.clear();
  const [firstTab, secondTab, late] = [await begin(), await begin(), await begin()];
  expect((await finish({ ...firstTab, state: `${late.state.slice(0, 8)}x` })).status).toBe(401);
  const statuses = [];
  for (const asked of [stolen, firstTab, secondTab, secondTab]) statuses.push((await finish(asked)).status);
  expect(statuses).toEqual([401, 302, 302, 401]);
  const slow = await begin();
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 16 * 60_000 });
  expect((await finish(slow)).status).toBe(401);
  for (let count = 0; count < 10; count++) await begin();
  expect(browser.jar.size).toBe(5);
});

test("a code that comes back to another registration's address is not sent to the provider that was asked", async () => {
  const issuer = await startIssuer([key]);
  onTestFinished(() => issuer[Symbol.dispose]());
  issuer.metadata = { authorization_endpoint: `${issuer.url}/authorize`, token_endpoint: `${issuer.url}/token` };
  const settings = settingsWith({ asked: CLIENT, google: CLIENT }, { asked: { "issuer-uri": issuer.url } });
  const browser = browserFor(await secured([me], settings));
  const begun = await browser.fetch("/oauth2/authorization/asked");
  const state = new URL(begun.headers.get("Location")).searchParams.get("state");
  expect(await statusOf(browser, `/login/oauth2/code/google?code=for-google&state=${state}`)).toBe(401);
  expect(issuer.calls).not.toContain("/token");
});

test("no return address leaves the site, as a browser reads it", async () => {
  const { begin, finish } = await withProvider({ registration: { scope: "openid" } });
  const pieces = [
    "/",
    "\\",
    ".",
    "..",
    "%2e",
    "%2f",
    "\t",
    "\n",
    " ",
    "@",
    ":",
    "https:",
    "other.example",
    "?",
    "#",
    "é",
  ];
  const wishes = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((all) => `/${all.join("")}`);
  const examples = [
    "//other.example",
    "/\\other.example",
    "/.//other.example",
    "/\t/other.example",
    "https://other.example",
    `/${"a".repeat(5000)}`,
  ];
  await fc.assert(
    fc.asyncProperty(wishes, async (wish) => {
      const back = await finish(await begin(`?${new URLSearchParams({ return: wish })}`));
      expect(new URL(back.headers.get("Location"), `${SITE}/login/oauth2/code/my-idp`).origin).toBe(SITE);
      expect(back.status).toBe(302);
    }),
    { numRuns: 40, examples: examples.map((wish) => [wish]) },
  );
});

test("a provider that is down gives 503, at either step", async () => {
  captureConsole();
  const down = await withProvider();
  down.issuer.fault = 500;
  expect(await statusOf(down.browser, "/oauth2/authorization/my-idp")).toBe(503);
  const { issuer, begin, finish } = await withProvider();
  const asked = await begin();
  issuer.fault = "hang up";
  expect((await finish(asked)).status).toBe(503);
});

test("a provider can be described by its addresses, with OpenID Connect or without", async () => {
  const addresses = (url) => ({
    "authorization-uri": `${url}/authorize`,
    "token-uri": `${url}/token`,
    "user-info-uri": `${url}/user`,
  });
  const openId = await withProvider({ provider: (url) => ({ ...addresses(url), "jwk-set-uri": `${url}/keys` }) });
  await openId.logIn({ claims: { iss: "https://id.example/realms/shop" } });
  expect((await (await openId.browser.fetch("/me")).json()).name).toBe("ann");

  const plain = await withProvider({
    registration: { scope: "read:user" },
    provider: (url) => ({ ...addresses(url), "user-name-attribute": "id" }),
  });
  await plain.logIn({
    tokens: { id_token: undefined, scope: "read:user,repo" },
    user: { id: 42, login: "ann", iss: "https://other.example" },
    answer: { iss: "https://other.example" },
  });
  expect(await (await plain.browser.fetch("/me")).json()).toEqual({
    name: "42",
    authorities: ["OAUTH2_USER", "SCOPE_read:user", "SCOPE_repo"],
    claims: { id: 42, login: "ann", iss: plain.issuer.url },
  });
});

test("the steps lie below the context path, and a page and a redirect-uri can be the application's own", async () => {
  const { browser, begin, finish } = await withProvider({
    registration: { "redirect-uri": "{baseScheme}://{baseHost}{basePort}{basePath}/back" },
    more: { login: { page: "/welcome" } },
    beans: [on((app) => app.get("/welcome", allow("anyone"), ok))],
    options: { properties: { "server.context-path": "/shop" } },
  });
  expect((await browser.fetch("/shop/me", PAGE)).headers.get("Location")).toBe("/shop/welcome?return=%2Fshop%2Fme");
  const asked = await begin();
  expect([asked.redirect_uri, (await finish(asked)).headers.get("Location")]).toEqual([`${SITE}/shop/back`, "/shop/"]);
  const out = await browser.fetch("/shop/logout", { method: "POST", headers: { Origin: SITE } });
  expect([out.headers.get("Location"), browser.jar.size]).toEqual(["/shop/welcome?logout", 0]);
});

test("several registrations are offered on a page, once each though a variable has the secret", async () => {
  const registration = { google: CLIENT, "our-hub": { provider: "github", "client-id": "shop", "client-name": "<b>" } };
  const env = { BOOT_SECURITY_OAUTH2_CLIENT_REGISTRATION_OURHUB_CLIENTSECRET: "the-clients-secret" };
  const browser = browserFor(await secured([me], settingsWith(registration), { env }));
  const page = await (await browser.fetch((await browser.fetch("/me", PAGE)).headers.get("Location"))).text();
  expect([...page.matchAll(/href="(.*?)">(.*?)</g)].map((link) => link.slice(1)).sort()).toEqual([
    ["/oauth2/authorization/google?return=%2Fme", "Continue with Google"],
    ["/oauth2/authorization/our-hub?return=%2Fme", "Continue with &lt;b&gt;"],
  ]);
});

describe("the session cookie", () => {
  const VERSION_1 =
    "v1.eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..yCc_A_s39c_7oHnB.ZKfig-47RIaqnkMmnJVZ9m-6NgLpwXR3Bp-AWnJwUHicsIq0V1PWRcju8AxW4JDEsUo8C0Un6Ucd9XA55wkLQnj5-8vpLO7mI0TdTHoj8WI4sySuBsmG9P1QlwWmGPzaLenR2QbuoIHmqVCdvcPZMekFPdVPgiA.zuZoc7ojsPTyZEJgAQwUYw";
  const withCookie = async (session, value) => {
    const app = await secured([me], settingsWith({ google: CLIENT }, undefined, { session }));
    return app.fetch(`${SITE}/me`, { headers: { Cookie: `__Host-session=${value}` } });
  };

  test("it is the JWE that the docs describe", async () => {
    const { browser, logIn } = await withProvider({ more: { session: { secret: SECRET, claims: "email" } } });
    await logIn();
    const [version, header, , iv, data, tag] = browser.jar.get("__Host-session").split(".");
    const bytes = (text) => Buffer.from(text, "base64url");
    const aes = createDecipheriv(
      "aes-256-gcm",
      Buffer.from(hkdfSync("sha256", SECRET, "", "edgeboot session v1", 32)),
      bytes(iv),
    );
    aes.setAAD(Buffer.from(header)).setAuthTag(bytes(tag));
    expect([version, JSON.parse(bytes(header))]).toEqual(["v1", { alg: "dir", enc: "A256GCM" }]);
    expect(JSON.parse(Buffer.concat([aes.update(bytes(data)), aes.final()]))).toEqual({
      sub: "ann",
      authorities: expect.arrayContaining(["OIDC_USER"]),
      claims: { email: "ann@example.com" },
      registration: "my-idp",
      exp: expect.closeTo(now() + 8 * 3600, -2),
    });
  });

  test("one of version 1 opens, also after a rotation, until it expires", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: Date.UTC(2026, 11, 21) });
    const ann = { name: "ann", authorities: ["OIDC_USER"], claims: { email: "ann@example.com" } };
    const secret = `${SECRET}, renewed`;
    expect(await (await withCookie({ secret: SECRET }, VERSION_1)).json()).toEqual(ann);
    expect(await (await withCookie({ secret, "previous-secret": SECRET }, VERSION_1)).json()).toEqual(ann);
    expect((await withCookie({ secret }, VERSION_1)).status).toBe(401);
    for (const damaged of [VERSION_1.slice(0, -4), VERSION_1.replace("v1", "v2"), "v1.", "v1.a.b.c.d.e", "%"]) {
      expect((await withCookie({ secret: SECRET }, damaged)).status).toBe(401);
    }
    vi.setSystemTime(Date.UTC(2026, 11, 22));
    expect((await withCookie({ secret: SECRET }, VERSION_1)).status).toBe(401);
  });

  test("it is Secure behind a proxy that hides HTTPS, if the redirect-uri shows it", async () => {
    const { app } = await withProvider({ registration: { "redirect-uri": `${SITE}/back` } });
    const response = await app.fetch("http://localhost/oauth2/authorization/my-idp");
    expect(response.headers.get("Set-Cookie")).toMatch(/^__Host-.*; Secure/);
  });

  test("that of a login in progress does not pass for it", async () => {
    const { browser, begin } = await withProvider();
    await begin();
    expect((await withCookie({ secret: SECRET }, [...browser.jar.values()][0])).status).toBe(401);
  });

  test("one that a browser would drop is reported with the remedy", async () => {
    const lines = captureConsole();
    const { logIn } = await withProvider();
    expect((await logIn({ claims: { groups: "g".repeat(4000) } })).status).toBe(500);
    expect(lines.join()).toMatch(/does not fit in a cookie: .*groups.*boot\.security\.session\.claims/s);
  });
});

test.each([
  [{ ...settingsWith({ google: CLIENT }), session: {} }, /BOOT_SECURITY_SESSION_SECRET/],
  [settingsWith({ own: CLIENT }), /Set boot.security.oauth2.client.provider.own.issuer-uri/],
  [
    settingsWith({ google: { "client-id": "shop", "client-authentication-method": "post" } }),
    /client-secret is not set/,
  ],
  [settingsWith({ google: { ...CLIENT, "client-authentication-method": "private_key_jwt" } }), /not supported/],
  [settingsWith({ google: { ...CLIENT, "redirect-uri": "{host}/back" } }), /not an address/],
  [settingsWith({ google: CLIENT }, undefined, { login: { page: "//other.example" } }), /not a plain path/],
])("a start with a wrong registration fails with the cause (%#)", async (settings, message) => {
  captureConsole();
  expect((await refusalOf([me], settings)).message).toMatch(message);
});
