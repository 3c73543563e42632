import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { serve } from "../starters/serve.js";
import { edgeboot, execute, REPOSITORY } from "../support/project.js";
import { startMariadb } from "./support/mariadb.js";
import { startPostgres } from "./support/postgres.js";
import { HAS_SPECIFICATION, specification } from "./support/realworld.js";

const EXAMPLE = join(REPOSITORY, "examples/conduit");
const PASSWORD = "long enough";

const deploy = (target, env, options) =>
  serve(EXAMPLE, target, {
    env: { BOOT_SECURITY_TOKENS_SECRET: "s".repeat(32), BOOT_SECURITY_PASSWORDS_STRENGTH: "1", ...env },
    ...options,
  });

const DEPLOYMENTS = {
  "D1 on Workers": () => {
    const ratelimits = { LOGIN_RATE_LIMIT: { namespace_id: "1", simple: { limit: 10, period: 60 } } };
    return deploy("workers", {}, { d1Databases: ["DB"], ratelimits });
  },
  "SQLite on Node": () => deploy("node"),
  "SQLite on Deno": () => deploy("deno"),
  "PostgreSQL on Lambda": async (stack) =>
    deploy("lambda", { BOOT_DATASOURCE_URL: await stack.use(await startPostgres()).createDatabase() }),
  "MariaDB on Bun": async (stack) => {
    const server = stack.use(await startMariadb());
    const url = await server.createDatabase();
    // The usual collation, which ignores letter case.
    await server.query(url, "alter database collate utf8mb4_general_ci");
    return deploy("bun", { BOOT_DATASOURCE_URL: url });
  },
};

/** Gives a function that makes a request such as `GET /tags`, with a user's token or none. */
function clientOf(app, validate) {
  return async (request, user, json) => {
    const [method, path] = request.split(" ");
    const response = await app.fetch(`/api${path}`, {
      method,
      headers: { "Content-Type": "application/json", ...(user && { Authorization: `Token ${user.token}` }) },
      body: typeof json === "object" ? JSON.stringify(json) : json,
    });
    const text = await response.text();
    const reply = { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
    validate?.(request, reply);
    return reply;
  };
}

const accountOf = (username) => ({ username, email: `${username}@example.com`, password: PASSWORD });
const refused = (status, field, message) => ({
  status,
  body: { errors: { [field]: expect.arrayContaining([message]) } },
});

describe.for(Object.keys(DEPLOYMENTS))("%s", (name) => {
  const stack = new AsyncDisposableStack();
  const contract = HAS_SPECIFICATION ? specification() : undefined;
  let app;
  let call;
  beforeAll(async () => {
    app = stack.use(await DEPLOYMENTS[name](stack));
    call = clientOf(app, contract?.validate);
  });
  afterAll(() => stack.disposeAsync());

  const bodyOf = async (...request) => (await call(...request)).body;
  const register = async (username) => (await bodyOf("POST /users", undefined, { user: accountOf(username) })).user;
  const logIn = (email, password) => call("POST /users/login", undefined, { user: { email, password } });
  const write = async (user, fields) =>
    (
      await bodyOf("POST /articles", user, {
        article: { title: "On tea", description: "Hot", body: "Steep it.", ...fields },
      })
    ).article;

  test("a user registers, logs in and changes the account", async () => {
    const shown = { username: "ada", email: "ada@example.com", bio: "", image: "", token: expect.any(String) };
    const created = await call("POST /users", undefined, { user: accountOf("ada") });
    expect([created.status, created.body]).toEqual([201, { user: shown }]);
    const { user: ada } = (await logIn("Ada@Example.com", PASSWORD)).body;
    expect(await bodyOf("GET /user", ada)).toEqual({ user: shown });
    expect(await call("PUT /user", ada, { user: { id: 99 } })).toMatchObject(refused(422, "user", "can't be blank"));

    const changes = {
      username: "countess",
      email: "lady@example.com",
      bio: "It's \\ 🫖",
      image: "https://example.com/a.png",
    };
    await call("PUT /user", ada, { user: { ...changes, password: "another one", id: 99, passwordHash: "x" } });
    expect(await bodyOf("GET /user", ada)).toEqual({ user: { ...shown, ...changes } });
    expect(await logIn(changes.email, PASSWORD)).toMatchObject(refused(401, "credentials", "invalid"));
    expect((await logIn(changes.email, "another one")).status).toBe(200);
    expect((await bodyOf("PUT /user", ada, { user: { bio: null } })).user).toMatchObject({
      bio: "",
      image: changes.image,
    });
    expect(app.logs.join("\n")).not.toMatch(new RegExp(`${PASSWORD}|${ada.token}|\\$scrypt`));
  });

  test("a bad account is refused, with the field at fault", async () => {
    const [bo] = [await register("bo"), await register("cy")];
    for (const [field, value, message] of [
      ["username", " ", "can't be blank"],
      ["username", undefined, "can't be blank"],
      ["username", "a\0b", "is invalid"],
      ["username", "x".repeat(101), "is too long"],
      ["username", 5, "must be text"],
      ["username", "..", "is invalid"],
      ["username", "a/b", "is invalid"],
      ["username", "bo", "has already been taken"],
      ["username", "bo ", "has already been taken"],
      ["email", "bo@", "is invalid"],
      ["email", "BO@example.com", "has already been taken"],
      ["password", "7 chars", "is too short"],
    ]) {
      const reply = await call("POST /users", undefined, { user: { ...accountOf("new"), [field]: value } });
      expect(reply, `${field}: ${value}`).toMatchObject(refused(422, field, message));
    }
    expect(await call("PUT /user", bo, { user: { username: "cy" } })).toMatchObject(
      refused(422, "body", "username has already been taken"),
    );
    for (const body of ["{", "", "[]"]) expect((await call("POST /users", undefined, body)).status).toBe(422);
  });

  test("a closed route needs a token that is the application's own", async () => {
    for (const request of [
      "GET /user",
      "PUT /user",
      "GET /articles/feed",
      "POST /articles",
      "PUT /articles/a",
      "DELETE /articles/a",
      "POST /articles/a/favorite",
      "POST /articles/a/comments",
      "DELETE /articles/a/comments/1",
      "POST /profiles/bo/follow",
    ]) {
      const reply = await call(request);
      expect(reply, request).toMatchObject(refused(401, "token", "is missing"));
      expect(reply.headers.get("WWW-Authenticate")).toBe("Token");
    }
    const [mine, theirs] = [await register("di"), await register("ed")].map(({ token }) => token.split("."));
    expect(await call("GET /user", { token: mine.with(1, theirs[1]).join(".") })).toMatchObject(
      refused(401, "token", "is invalid"),
    );
  });

  test("guessing one account's password is stopped", async () => {
    const replies = [];
    // The periods of Workers' binding follow the clock, so a new one may begin on the way.
    while (replies.length < 21 && replies.at(-1)?.status !== 429)
      replies.push(await logIn("nobody@example.com", "a guess"));
    expect(replies[9]).toMatchObject(refused(401, "credentials", "invalid"));
    expect([replies.at(-1).status, replies.at(-1).headers.get("Retry-After")]).toEqual([
      429,
      expect.stringMatching(/^\d+$/),
    ]);
  });

  test("following shows in the profile and fills the feed", async () => {
    const [fan, star] = [await register("fan"), await register("star")];
    const { slug } = await write(star);
    const profile = { username: "star", bio: "", image: "", following: true };
    expect(await bodyOf("GET /articles/feed", fan)).toEqual({ articles: [], articlesCount: 0 });
    const twice = await Promise.all([1, 2].map(() => bodyOf("POST /profiles/star/follow", fan)));
    expect(twice).toEqual([{ profile }, { profile }]);
    expect(await bodyOf("GET /profiles/star", fan)).toEqual({ profile });
    expect(await bodyOf("GET /profiles/star")).toEqual({ profile: { ...profile, following: false } });
    expect(await bodyOf("GET /articles/feed", fan)).toMatchObject({
      articles: [{ slug, author: profile }],
      articlesCount: 1,
    });
    expect((await bodyOf("DELETE /profiles/star/follow", fan)).profile.following).toBe(false);
    expect((await bodyOf("GET /articles/feed", fan)).articlesCount).toBe(0);
    expect(await call("POST /profiles/nobody/follow", fan)).toMatchObject(refused(404, "profile", "not found"));
  });

  test("only its author changes or deletes an article", async () => {
    const [author, other] = [await register("author"), await register("other")];
    const body = "🫖".repeat(50_000);
    const article = await write(author, { title: "Crème brûlée!", body, tagList: ["sweet", "french", "sweet"] });
    expect(article).toEqual({
      slug: expect.stringMatching(/^creme-brulee-\w+$/),
      title: "Crème brûlée!",
      description: "Hot",
      body,
      tagList: ["french", "sweet"],
      createdAt: article.updatedAt,
      updatedAt: expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/),
      favorited: false,
      favoritesCount: 0,
      author: { username: "author", bio: "", image: "", following: false },
    });
    expect((await write(author, { title: article.title })).slug).not.toBe(article.slug);
    const path = `/articles/${article.slug}`;
    for (const method of ["PUT", "DELETE"]) {
      expect(await call(`${method} ${path}`, other, { article: { body: "Mine" } })).toMatchObject(
        refused(403, "article", "forbidden"),
      );
    }
    expect(await call(`PUT ${path}`, author, { article: { title: "" } })).toMatchObject(
      refused(422, "title", "can't be blank"),
    );
    expect(await bodyOf(`GET ${path}`)).toEqual({ article });

    const edited = (await bodyOf(`PUT ${path}`, author, { article: { title: article.title, body: "Short" } })).article;
    expect(edited).toEqual({ ...article, body: "Short", updatedAt: edited.updatedAt });
    expect(edited.updatedAt > article.updatedAt).toBe(true);
    const renamed = (await bodyOf(`PUT ${path}`, author, { article: { title: "Flan", tagList: [] } })).article;
    expect(renamed).toMatchObject({ slug: expect.stringMatching(/^flan-/), tagList: [] });

    await call(`POST /articles/${renamed.slug}/favorite`, other);
    await call(`POST /articles/${renamed.slug}/comments`, other, { comment: { body: "Nice" } });
    expect((await call(`DELETE /articles/${renamed.slug}`, author)).status).toBe(204);
    expect(await call(`GET /articles/${renamed.slug}`)).toMatchObject(refused(404, "article", "not found"));
  });

  test("articles are listed newest first, by author, tag and favourite, in pages", async () => {
    const [writer, reader] = [await register("writer"), await register("reader")];
    const slugs = [];
    for (const tagList of [["tea"], ["tea", "green"], undefined])
      slugs.unshift((await write(writer, { tagList })).slug);
    for (const user of [reader, reader, writer]) await call(`POST /articles/${slugs[2]}/favorite`, user);
    const list = async (query) => {
      const { articles, articlesCount } = await bodyOf(`GET /articles?${query}`);
      return [articles.map(({ slug }) => slugs.indexOf(slug)), articlesCount];
    };
    expect(await list("author=writer")).toEqual([[0, 1, 2], 3]);
    expect(await list("author=writer&limit=1&offset=1")).toEqual([[1], 3]);
    expect(await list("author=writer&offset=9")).toEqual([[], 3]);
    expect(await list("tag=tea")).toEqual([[1, 2], 2]);
    expect(await list("tag=tea&favorited=reader&author=writer")).toEqual([[2], 1]);
    expect(await list("author=%27%20or%201=1--")).toEqual([[], 0]);
    expect((await bodyOf("GET /tags")).tags).toEqual(["tea", "green"]);

    const [favorite] = (await bodyOf("GET /articles?favorited=reader", reader)).articles;
    expect([favorite.favorited, favorite.favoritesCount, "body" in favorite]).toEqual([true, 2, false]);
    expect((await bodyOf(`DELETE /articles/${slugs[2]}/favorite`, reader)).article).toMatchObject({
      favorited: false,
      favoritesCount: 1,
    });
    for (const path of [
      "articles?limit=0",
      "articles?offset=-1",
      "articles?offset=1e30",
      "articles?tag=%00",
      "articles/%00",
      "profiles/%00",
    ]) {
      expect((await call(`GET /${path}`)).status, path).toBe(422);
    }
  });

  test("only its author deletes a comment", async () => {
    const [host, guest] = [await register("host"), await register("guest")];
    const [path, elsewhere] = [await write(host), await write(host)].map(({ slug }) => `/articles/${slug}/comments`);
    const { comment: first } = await bodyOf(`POST ${path}`, guest, { comment: { body: "First" } });
    const { comment: second } = await bodyOf(`POST ${path}`, host, { comment: { body: "Second" } });
    expect(first).toMatchObject({ body: "First", author: { username: "guest" } });
    expect(await bodyOf(`GET ${path}`)).toEqual({ comments: [first, second] });
    expect(await call(`POST ${path}`, guest, { comment: { body: "" } })).toMatchObject(
      refused(422, "body", "can't be blank"),
    );
    expect(await call(`DELETE ${path}/${first.id}`, host)).toMatchObject(refused(403, "comment", "forbidden"));
    for (const wrong of [`${elsewhere}/${first.id}`, `${path}/99999999999`]) {
      expect(await call(`DELETE ${wrong}`, guest)).toMatchObject(refused(404, "comment", "not found"));
    }
    expect((await call(`DELETE ${path}/${first.id}`, guest)).status).toBe(204);
    expect(await bodyOf(`GET ${path}`)).toEqual({ comments: [second] });
  });

  test.runIf(contract)("every operation of the specification has succeeded, with a valid reply", () => {
    expect([...contract.untried]).toEqual([]);
  });
});

test("conduit.version=2 answers as the later specification does", async () => {
  await using app = await deploy("node", { CONDUIT_VERSION: "2" });
  const call = clientOf(app);
  const register = () => call("POST /users", undefined, { user: accountOf("ada") });
  const { user } = (await register()).body;
  expect(user).toMatchObject({ bio: null, image: null });
  expect((await register()).status).toBe(409);
  const { article } = (await call("POST /articles", user, { article: { title: "a", description: "b", body: "c" } }))
    .body;
  expect((await call(`POST /articles/${article.slug}/comments`, user, { comment: { body: "d" } })).status).toBe(201);
  expect((await call(`DELETE /articles/${article.slug}`, user)).status).toBe(204);
  expect((await call("GET /user")).headers.get("WWW-Authenticate")).toBe("Token");
});

test("its source names no platform, engine or cryptography", () => {
  const sources = globSync(join(EXAMPLE, "src/*.ts")).map((path) => readFileSync(path, "utf8"));
  expect(sources.join()).toContain("edgeboot/security");
  expect(sources.join()).not.toMatch(
    /edgeboot\/(workers|lambda|node|bun|deno)|Platform|\.engine|sql`|subtle|"(node:|cloudflare:|jose)/,
  );
});

test("check has nothing to say against it, and its own tests pass", async () => {
  expect(await edgeboot(["check"], { cwd: EXAMPLE })).toMatchObject({ code: 0, stderr: "" });
  const vitest = join(REPOSITORY, "node_modules/vitest/vitest.mjs");
  expect(await execute(process.execPath, [vitest, "run"], { cwd: EXAMPLE })).toMatchObject({ code: 0 });
});
