import { afterAll, describe, expect, test } from "vitest";
import { bearer, keyPair, now, signed, startIssuer } from "../starters/security/issuer.js";
import { forEachRuntime } from "../support/runtimes.js";

const [key, stranger] = [keyPair("first"), keyPair("stranger")];
const issuer = await startIssuer([key]);
afterAll(() => issuer[Symbol.dispose]());

const SECRET = "the secret that signs the tokens of today";
const OLD_SECRET = "the secret that signed those of yesterday";
const PASSWORD = "pässword:with a colon";
const env = {
  ISSUER: issuer.url,
  BOOT_SECURITY_TOKENS_SECRET: SECRET,
  BOOT_SECURITY_TOKENS_PREVIOUS_SECRET: OLD_SECRET,
  SPRING_SECURITY_USER_PASSWORD: PASSWORD,
  MANAGEMENT_SECURITY_TOKEN: "the-scrapers-token",
};

const basic = (pair) => ({ headers: { Authorization: `Basic ${Buffer.from(pair).toString("base64")}` } });
const ann = (init) => bearer(issuer.token(), init);
const admin = (init) => bearer(issuer.token({ sub: "root", scope: "admin" }), init);
const claims = { iss: issuer.url, aud: "shop", sub: "ann", exp: now() + 3600 };
const withPayload = (token, payload) =>
  token.replace(/\.[^.]+/, `.${Buffer.from(JSON.stringify(payload)).toString("base64url")}`);

const WRONG_TOKENS = {
  expired: [issuer.token({ exp: now() - 120 }), "has expired"],
  "without an expiry": [issuer.token({ exp: undefined }), "no expiry"],
  "with text for its expiry": [issuer.token({ exp: "4102444800" }), "no expiry"],
  "not valid yet": [issuer.token({ nbf: now() + 3000 }), "not valid yet"],
  "from another issuer": [issuer.token({ iss: `${issuer.url}/` }), "another issuer"],
  "without an issuer": [issuer.token({ iss: undefined }), "another issuer"],
  "for another audience": [issuer.token({ aud: ["shopping"] }), "another audience"],
  "without an audience": [issuer.token({ aud: undefined }), "another audience"],
  "without a subject": [issuer.token({ sub: undefined }), "does not name"],
  "signed by a stranger": [issuer.token({}, { key: stranger, kid: "first" }), "signature"],
  "with an unknown key": [issuer.token({}, { key: stranger }), "not one of the issuer's"],
  "that brings its own key": [
    issuer.token({}, { key: stranger, kid: "first", jwk: stranger.jwk, jku: `${issuer.url}/other` }),
    "signature",
  ],
  "with changed claims": [withPayload(issuer.token(), { ...claims, scope: "admin" }), "signature"],
  "with its signature cut off": [issuer.token().replace(/[^.]+$/, ""), "signature"],
  unsigned: [signed({ alg: "none" }, claims), "algorithm"],
  "signed with the public key as a secret": [
    signed({ alg: "HS256", kid: "first" }, claims, key.publicPem),
    "algorithm",
  ],
  "with an algorithm that is not listed": [issuer.token({}, { alg: "PS256" }), "algorithm"],
  "with an unknown critical header": [issuer.token({}, { crit: ['a"b'], 'a"b': 1 }), "malformed"],
  "that is no JWT": ["a.b.c", "malformed"],
  "that is empty": ["", "malformed"],
};

forEachRuntime("security", { env, frontDoor: "http-api" }, (app) => {
  const status = async (path, init) => (await app.fetch(path, init)).status;
  const statuses = (path, init) => Promise.all([init, ann(init), admin(init)].map((each) => status(path, each)));

  test("while the issuer is down a token gets 503, the rest works, and that mends", async () => {
    expect(issuer.calls.splice(0)).toEqual([]);
    issuer.fault = "hang up";
    expect(await statuses("/me")).toEqual([401, 503, 503]);
    expect([await status("/actuator/health", ann()), await status("/products/1")]).toEqual([200, 200]);
    issuer.fault = undefined;
    await expect.poll(() => status("/me", ann()), { timeout: 20_000, interval: 200 }).toBe(200);
  });

  test("keys follow a rotation, and made-up ids do not flood the issuer", async () => {
    const next = keyPair("next");
    issuer.keys = [key, next];
    issuer.calls.length = 0;
    const all = (tokens) => Promise.all(tokens.map((token) => status("/me", bearer(token))));
    expect(await all([1, 2, 3].map(() => issuer.token({}, { key: next })))).toEqual([200, 200, 200]);
    const madeUp = Array.from({ length: 30 }, (_, n) => issuer.token({}, { kid: `key-${n}` }));
    expect(new Set(await all(madeUp))).toEqual(new Set([401]));
    expect(issuer.calls.length).toBeLessThanOrEqual(2);
    issuer.keys = [key];
  });

  describe("rules", () => {
    test("no caller is 401 with the challenges, and too few rights is 403, as problem details", async () => {
      const [anonymous, refused] = [await app.fetch("/admin/stock"), await app.fetch("/admin/stock", ann())];
      expect(anonymous.headers.get("WWW-Authenticate")).toBe(
        'ApiKey, Token, Bearer, Basic realm="Realm", charset="UTF-8"',
      );
      expect(refused.headers.get("WWW-Authenticate")).toBe('Bearer error="insufficient_scope"');
      for (const [response, title] of [
        [anonymous, "Unauthorized"],
        [refused, "Forbidden"],
      ]) {
        expect(response.headers.get("Content-Type")).toBe("application/problem+json");
        expect(await response.json()).toMatchObject({ title, instance: "/admin/stock" });
      }
    });

    test.each([
      ["GET", "/me", [401, 200, 200]],
      ["GET", "/missing", [401, 404, 404]],
      ["GET", "/products/1", [200, 200, 200]],
      ["HEAD", "/products/1", [200, 200, 200]],
      ["POST", "/products/1", [401, 200, 200]],
      ["GET", "/admin/stock", [401, 403, 200]],
      ["HEAD", "/admin/stock", [401, 403, 200]],
      ["GET", "/%61dmin/stock", [401, 403, 200]],
      ["GET", "/users/ann/notes", [401, 200, 403]],
      ["GET", "/orders", [200, 200, 200]],
      ["DELETE", "/orders/1", [401, 403, 204]],
      ["GET", "/samples/free", [200, 200, 200]],
      ["DELETE", "/samples/1", [401, 403, 204]],
      ["DELETE", "/drafts", [401, 403, 204]],
      ["OPTIONS", "/me", [401, 200, 200]],
    ])("%s %s", async (method, path, expected) => {
      expect(await statuses(path, { method })).toEqual(expected);
    });

    test("a preflight needs no caller, and a browser may read the 401", async () => {
      const Origin = "https://app.example";
      expect(
        await status("/me", { method: "OPTIONS", headers: { Origin, "Access-Control-Request-Method": "PUT" } }),
      ).toBe(204);
      expect((await app.fetch("/me", { headers: { Origin } })).headers.get("Access-Control-Allow-Origin")).toBe(Origin);
    });

    test("the actuator's health is open, and the rest is for its authority or its token", async () => {
      const callers = [undefined, ann(), basic(`operator:${PASSWORD}`), bearer("the-scrapers-token")];
      const at = (path) => Promise.all(callers.map((init) => status(`/actuator${path}`, init)));
      expect(await at("/health/liveness")).toEqual([200, 200, 200, 200]);
      expect(await at("/info")).toEqual([401, 200, 200, 200]);
      expect(await at("")).toEqual([401, 200, 200, 200]);
      expect(await at("/beans")).toEqual([401, 403, 200, 200]);
    });
  });

  describe("callers", () => {
    test("a token gives a name, authorities and claims, also on an open route and to a service", async () => {
      const token = issuer.token({ scope: "read write", team: "ü" }, { typ: "at+jwt" });
      expect(await app.json("/me", { headers: { Authorization: `bearer  ${token}` } })).toMatchObject({
        name: "ann",
        authorities: ["SCOPE_read", "SCOPE_write"],
        claims: { team: "ü", aud: "shop" },
      });
      expect([await app.json("/products/1"), await app.json("/products/1", ann())]).toEqual([null, "ann"]);
      const audits = [ann, admin].map((as) => app.json("/audit", as({ method: "POST", body: "note" })));
      expect(await Promise.all(audits)).toEqual([
        ["note", "ann"],
        ["note", "root"],
      ]);
    });

    test.each(Object.keys(WRONG_TOKENS))("a token %s is refused, on an open route too", async (kind) => {
      const [token, reason] = WRONG_TOKENS[kind];
      const response = await app.fetch("/products/1", bearer(token));
      expect(response.status).toBe(401);
      expect(response.headers.get("WWW-Authenticate")).toMatch(
        /^Bearer error="invalid_token", error_description="[^"]+"$/,
      );
      expect((await response.json()).detail).toContain(reason);
    });

    test("the application's own tokens have their scheme, and the old secret still counts", async () => {
      const as = (token) => ({ headers: { Authorization: `Token ${token}` } });
      const own = (secret, more) =>
        as(signed({ alg: "HS256" }, { iss: "self", sub: "ann", exp: now() + 60, ...more }, secret));
      const issued = await (await app.fetch("/login", { method: "POST" })).text();
      expect(await app.json("/me", as(issued))).toMatchObject({ name: "ann", authorities: ["a"] });
      expect(await status("/me", own(OLD_SECRET))).toBe(200);
      const wrong = [
        bearer(issued),
        own("another"),
        own(SECRET, { exp: now() - 1 }),
        own(SECRET, { iss: "x" }),
        as(issuer.token()),
      ];
      for (const init of wrong) expect(await status("/me", init)).toBe(401);
    });

    test("Basic and a bean of the application's own are ways in too", async () => {
      const operator = basic(`operator:${PASSWORD}`);
      expect(await app.json("/me", operator)).toEqual({ name: "operator", authorities: ["ROLE_OPS"], claims: {} });
      for (const pair of [`operator:${PASSWORD}x`, `other:${PASSWORD}`, "operator:", "operator"]) {
        expect(await status("/me", basic(pair))).toBe(401);
      }
      expect(await status("/me", { headers: { Authorization: "Basic !!" } })).toBe(401);
      expect(await status("/me", { method: "POST", ...operator })).toBe(200);
      expect(
        await status("/me", { method: "POST", headers: { ...operator.headers, Origin: "https://other.example" } }),
      ).toBe(403);
      expect((await app.json("/me", { headers: { "X-API-Key": "the-right-key" } })).name).toBe("partner");
      expect(await status("/products/1", { headers: { "X-API-Key": "a-wrong-key" } })).toBe(401);
    });
  });

  test("no token and no password has reached the log", async () => {
    issuer.calls.length = 0;
    await expect.poll(() => app.logs.join()).toContain("GET /products/1 401");
    expect(app.logs.filter((line) => /eyJ|ssword:|the secret that|(right|wrong)-key|scrapers/.test(line))).toEqual([]);
  });
});
