import { createHmac, createPublicKey, verify } from "node:crypto";
import { PasswordEncoder, Tokens } from "edgeboot/security";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { captureConsole } from "../../support/app.js";
import { me, refusalOf, SECRET, secured, statusOf } from "./app.js";
import { bearer, keyPair, now, signed, startIssuer } from "./issuer.js";

const [first, second] = [keyPair("first"), keyPair("second")];
const resourceServer = (jwt) => ({ oauth2: { resourceserver: { jwt } } });

async function withIssuer(jwt = {}, more = {}) {
  const issuer = await startIssuer([first]);
  onTestFinished(() => issuer[Symbol.dispose]());
  const app = await secured([me, ...(more.tokens ? [Tokens] : [])], {
    ...resourceServer({ "issuer-uri": issuer.url, audiences: "shop", ...jwt }),
    ...more,
  });
  const call = (...token) => statusOf(app, "/me", bearer(issuer.token(...token)));
  const callerOf = async (claims) => (await app.fetch("/me", bearer(issuer.token(claims)))).json();
  return { issuer, app, call, callerOf, fetches: () => issuer.calls.filter((path) => path === "/keys").length };
}

function letPass(seconds) {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + seconds * 1000 });
}
afterEach(() => vi.useRealTimers());

describe("an issuer's keys", () => {
  test("the start asks for nothing, and many first requests ask once", async () => {
    const { issuer, call } = await withIssuer();
    expect(issuer.calls).toEqual([]);
    expect(new Set(await Promise.all(Array.from({ length: 20 }, () => call())))).toEqual(new Set([200]));
    expect(issuer.calls).toEqual(["/.well-known/openid-configuration", "/keys"]);
  });

  test("a new key works at once, and a withdrawn one stops within five minutes", async () => {
    const { issuer, call } = await withIssuer();
    await call();
    issuer.keys = [second, first];
    expect(await Promise.all([call(), call(), call({}, { key: first })])).toEqual([200, 200, 200]);
    issuer.keys = [second];
    expect(await call({}, { key: first })).toBe(200);
    letPass(301);
    expect(await call({}, { key: first })).toBe(401);
  });

  test("unknown key ids cause one call in ten seconds", async () => {
    const { call, fetches } = await withIssuer();
    const flood = () => Promise.all(Array.from({ length: 20 }, (_, n) => call({}, { kid: `made-up-${n}` })));
    await call();
    expect(new Set([...(await flood()), ...(await flood())])).toEqual(new Set([401]));
    expect(fetches()).toBe(2);
    letPass(11);
    await flood();
    expect(fetches()).toBe(3);
  });

  test.each([500, 404, 302, "hang up", "<html>", '{"keys":7}'])(
    "while the issuer gives %s a token gets 503, without a call for each, and that mends",
    async (fault) => {
      const lines = captureConsole();
      const issuer = await startIssuer([first]);
      onTestFinished(() => issuer[Symbol.dispose]());
      const app = await secured([me], resourceServer({ "jwk-set-uri": `${issuer.url}/keys` }));
      issuer.fault = fault;
      letPass(0);
      for (let count = 0; count < 5; count++) {
        const response = await app.fetch("/me", bearer(issuer.token()));
        expect([response.status, response.headers.get("Retry-After")]).toEqual([503, "2"]);
      }
      expect(issuer.calls).toHaveLength(1);
      expect(lines.join()).toContain(`The keys at ${issuer.url}/keys could not be read`);
      expect(await statusOf(app, "/me", bearer("not a token"))).toBe(401);
      issuer.fault = undefined;
      letPass(2);
      expect(await statusOf(app, "/me", bearer(issuer.token()))).toBe(200);
    },
  );

  test.for([
    [{ metadataPath: "/elsewhere" }, /status 404. See that issuer-uri is exactly/],
    [{ metadata: { issuer: "https://id.example.com" } }, /calls itself .{1,2}https:..id.example.com.*Set issuer-uri/],
  ])("an issuer with %j is explained in the log", async ([changes, words]) => {
    const lines = captureConsole();
    using issuer = Object.assign(await startIssuer([first]), changes);
    const app = await secured([me], resourceServer({ "issuer-uri": issuer.url }));
    expect(await statusOf(app, "/me", bearer(issuer.token()))).toBe(503);
    expect(lines.join()).toMatch(words);
  });

  test("known keys bridge an outage for a day", async () => {
    const lines = captureConsole();
    const { issuer, call, fetches } = await withIssuer();
    await call();
    issuer.fault = 500;
    letPass(600);
    expect([await call(), await call(), await call({}, { key: second }), fetches()]).toEqual([200, 200, 503, 2]);
    expect(lines.join()).toContain("still in use");
    letPass(24 * 3600);
    expect(await call()).toBe(503);
  });

  test("metadata is also found where RFC 8414 puts it, and must name the issuer", async () => {
    captureConsole();
    const plain = await withIssuer();
    plain.issuer.metadataPath = "/.well-known/oauth-authorization-server";
    expect(await plain.call()).toBe(200);
    const other = await withIssuer();
    other.issuer.metadata = { issuer: "https://other.example" };
    expect(await other.call()).toBe(503);
  });

  test("a token that names no key is tried with each", async () => {
    const { issuer, call } = await withIssuer();
    issuer.keys = [first, second];
    expect(await call({}, { key: second, kid: undefined })).toBe(200);
    expect(await call({ exp: 1 }, { key: second, kid: undefined })).toBe(401);
    issuer.keys = [first];
    expect(await call({}, { key: { privateKey: keyPair().privateKey } })).toBe(401);
  });

  test("a configured key needs no issuer, also on one line", async () => {
    const key = keyPair("ec", "ec", { namedCurve: "P-256" });
    const jwt = { "public-key": key.publicPem.replaceAll("\n", "\\n"), "jws-algorithms": "RS256, es256" };
    const token = signed({ alg: "ES256" }, { sub: "ann", exp: now() + 60 }, key.privateKey);
    expect(await statusOf(await secured([me], resourceServer(jwt)), "/me", bearer(token))).toBe(200);
  });
});

describe("claims", () => {
  test.each([
    [{}, { scope: "read  write" }, ["SCOPE_read", "SCOPE_write"]],
    [{}, { scp: ["read", 7, { a: 1 }] }, ["SCOPE_read"]],
    [{}, { scope: 7, roles: ["ADMIN"] }, []],
    [
      { "authorities-claim-name": "https://shop.example/roles", "authority-prefix": "" },
      { "https://shop.example/roles": ["a"], scope: "x" },
      ["a"],
    ],
    [
      { "authorities-claim-name": "realm_access.roles", "authority-prefix": "ROLE_" },
      { realm_access: { roles: ["a"] } },
      ["ROLE_a"],
    ],
    [
      { "authorities-claim-name": "groups", "authorities-claim-delimiter": "," },
      { groups: "a b,c" },
      ["SCOPE_a b", "SCOPE_c"],
    ],
    [
      { "authorities-claim-expressions": "[a]['my-app'].roles, b" },
      { a: { "my-app": { roles: ["x"] } }, b: "y" },
      ["SCOPE_x", "SCOPE_y"],
    ],
  ])("with %j, %j gives %j", async (jwt, claims, authorities) => {
    expect((await (await withIssuer(jwt)).callerOf(claims)).authorities).toEqual(authorities);
  });

  test("Cloudflare Access is a header and a claim", async () => {
    const { issuer, app } = await withIssuer({ header: "Cf-Access-Jwt-Assertion", "principal-claim-name": "email" });
    const headers = { "Cf-Access-Jwt-Assertion": issuer.token({ email: "ann@example.com", aud: ["shop"] }) };
    expect((await (await app.fetch("/me", { headers })).json()).name).toBe("ann@example.com");
    expect(await statusOf(app, "/me", { method: "POST", headers })).toBe(200);
    expect(
      await statusOf(app, "/me", { method: "POST", headers: { ...headers, "Sec-Fetch-Site": "cross-site" } }),
    ).toBe(403);
    expect(await statusOf(app, "/me", { headers: { "Cf-Access-Authenticated-User-Email": "ann@example.com" } })).toBe(
      401,
    );
  });

  test("clocks may differ by clock-skew", async () => {
    expect(await (await withIssuer()).call({ exp: now() - 30 })).toBe(200);
    expect(await (await withIssuer({ "clock-skew": "0s" })).call({ exp: now() - 30 })).toBe(401);
  });
});

describe("the application's own tokens", () => {
  const tokensOf = async (tokens) => (await secured([Tokens], { tokens })).get(Tokens);
  const partsOf = (token) => token.split(".", 2).map((part) => JSON.parse(Buffer.from(part, "base64url")));
  const signatureOf = (token) => [token.replace(/\.[^.]*$/, ""), Buffer.from(token.split(".")[2], "base64url")];

  test("they are JWTs whose registered claims no caller can choose", async () => {
    letPass(0);
    const claims = { team: 7, sub: "root", iss: "x", exp: 1, aud: "x", authorities: ["ROLE_ADMIN"] };
    const token = await (await tokensOf({ secret: `${SECRET}\n` })).issue({ name: "ann", claims });
    expect(partsOf(token)).toEqual([
      { alg: "HS256", typ: "JWT" },
      { team: 7, iss: "self", sub: "ann", iat: now(), exp: now() + 3600, authorities: [] },
    ]);
    const [data, signature] = signatureOf(token);
    expect(createHmac("sha256", SECRET).update(data).digest()).toEqual(signature);
  });

  test("one of version 1 still opens", async () => {
    const claims = { iss: "self", sub: "ann", iat: 1797840000, exp: 4102444800, authorities: ["ROLE_ADMIN"] };
    const caller = await (await tokensOf({ secret: SECRET })).verify(
      signed({ alg: "HS256", typ: "JWT" }, claims, SECRET),
    );
    expect(caller).toEqual({ name: "ann", authorities: ["ROLE_ADMIN"], claims });
  });

  test.each([
    ["rsa", { modulusLength: 2048 }, "RS256", "sha256"],
    ["ec", { namedCurve: "P-384" }, "ES384", "sha384"],
    ["ed25519", {}, "EdDSA", null],
  ])(
    "a private key of the type %s signs, and either half of it is accepted after a rotation",
    async (type, options, alg, hash) => {
      const key = keyPair("own", type, options);
      const token = await (await tokensOf({ "private-key": key.privatePem })).issue({ name: "ann" });
      const [data, signature] = signatureOf(token);
      expect(partsOf(token)[0].alg).toBe(alg);
      expect(
        verify(hash, Buffer.from(data), { key: createPublicKey(key.publicPem), dsaEncoding: "ieee-p1363" }, signature),
      ).toBe(true);
      for (const old of [key.publicPem, key.privatePem]) {
        expect(await (await tokensOf({ secret: SECRET, "previous-key": old })).verify(token)).toMatchObject({
          name: "ann",
        });
      }
      expect(await (await tokensOf({ secret: SECRET })).verify(token)).toBeUndefined();
    },
  );

  test("one with a purpose lets nobody in, and ends with its own lifetime", async () => {
    const app = await secured([me, Tokens], { tokens: { secret: SECRET } });
    const tokens = await app.get(Tokens);
    await expect(tokens.issue({ name: "ann" }, { lifetime: "15m" })).rejects.toThrow("not a number of milliseconds");
    const reset = await tokens.issue({ name: "ann" }, { purpose: "reset", lifetime: 60_000 });
    expect([await statusOf(app, "/me", bearer(reset)), await tokens.verify(reset)]).toEqual([401, undefined]);
    expect(await tokens.verify(await tokens.issue({ name: "ann" }), { purpose: "reset" })).toBeUndefined();
    expect(await tokens.verify(reset, { purpose: "reset" })).toMatchObject({ name: "ann" });
    letPass(60);
    expect([await tokens.verify(reset, { purpose: "reset" }), await tokens.verify(null)]).toEqual([
      undefined,
      undefined,
    ]);
  });

  test("their keys are imported once, for issuing and for letting in", async () => {
    const importKey = vi.spyOn(crypto.subtle, "importKey");
    onTestFinished(() => importKey.mockRestore());
    await tokensOf({ secret: SECRET });
    expect(importKey).toHaveBeenCalledOnce();
  });

  test.each([{}, { header: "Authorization" }])(
    "they share Bearer with an issuer (%j) and never call it",
    async (jwt) => {
      const { issuer, app, call } = await withIssuer(jwt, { tokens: { secret: SECRET } });
      const own = await (await app.get(Tokens)).issue({ name: "ann" });
      expect([await statusOf(app, "/me", bearer(own)), await statusOf(app, "/me", bearer(`${own}x`))]).toEqual([
        200, 401,
      ]);
      expect(issuer.calls).toEqual([]);
      expect([await call(), await call({ iss: "self" }), await statusOf(app, "/me", bearer("x"))]).toEqual([
        200, 401, 401,
      ]);
    },
  );
});

// Spring Security's own example of "password".
const BCRYPT = "$2a$10$dXJ3SW6G7P50lGmMkkmwe.20cQQubK3.HZWzG3YB1tlRy.fqvM/BG";

test.each(["{bcrypt}", "bcrypt", "scrypt"])("Basic takes a hash (%s) for its password, and not as it", async (kind) => {
  const hashed = async () =>
    (await (await secured([], { passwords: { strength: 1 } })).get(PasswordEncoder)).hash("password");
  const password = { "{bcrypt}": `{bcrypt}${BCRYPT}`, bcrypt: BCRYPT }[kind] ?? (await hashed());
  const app = await secured([me], { user: { password } });
  const as = (pair) => statusOf(app, "/me", { headers: { Authorization: `Basic ${btoa(pair)}` } });
  expect([
    await as(`user:${password}`),
    await as("user:password"),
    await as("user:password"),
    await as("user:passwore"),
  ]).toEqual([401, 200, 200, 401]);
});

test.each([
  [{}, /tokens.secret is not set.*BOOT_SECURITY_TOKENS_SECRET/s],
  [{ tokens: { secret: "too short" } }, /shorter than 32 bytes/],
  [{ tokens: { secret: SECRET, "previous-secret": "too short" } }, /previous-secret is shorter/],
  [{ tokens: { secret: SECRET, "private-key": first.privatePem } }, /only one can sign/],
  [{ tokens: { "private-key": first.publicPem } }, /not a private key/],
  [{ tokens: { "private-key": keyPair("weak", "rsa", { modulusLength: 1024 }).privatePem } }, /less than 2048 bits/],
  [{ tokens: { secret: SECRET, scheme: "My Token" } }, /HTTP does not allow/],
  [{ tokens: { secret: SECRET, lifetime: 900 } }, /bare number is milliseconds/],
  [{ tokens: { secret: SECRET }, ...resourceServer({ "issuer-uri": "id.example.com" }) }, /not an HTTP address/],
  [{ tokens: { secret: SECRET }, ...resourceServer({ "public-key": "x" }) }, /does not give a public key for RS256/],
  [{ tokens: { secret: SECRET }, ...resourceServer({ "public-key-location": "classpath:key.txt" }) }, /no such file/],
  [{ tokens: { secret: SECRET }, ...resourceServer({ "jws-algorithms": "HS256" }) }, /RS256/],
  [
    {
      tokens: { secret: SECRET },
      ...resourceServer({ "issuer-uri": "http://127.0.0.1", "authorities-claim-expressions": "a.![b]" }),
    },
    /more than the way/,
  ],
])("a start with wrong settings fails with the cause (%#)", async (settings, message) => {
  captureConsole();
  const error = await refusalOf([me, Tokens], settings);
  expect(error.message).toMatch(message);
  expect(error.message).not.toMatch(/too short|MII/);
});
