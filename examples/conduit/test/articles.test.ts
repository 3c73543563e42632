import { testApplication } from "edgeboot/testing";
import { expect, test } from "vitest";
import app from "../src/app.ts";

const post = (body: object) => ({
  method: "POST",
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify(body),
});

test("anyone reads an article, and only its author deletes it", async () => {
  const properties = { "boot.security.tokens.secret": "s".repeat(32), "boot.security.passwords.strength": 1 };
  await using conduit = await testApplication(app, { properties });
  await conduit.fetch(
    "/api/users",
    post({ user: { username: "ada", email: "ada@example.com", password: "long enough" } }),
  );
  const [ada, other] = [conduit.as("1"), conduit.as("2")];

  const created = await ada.fetch(
    "/api/articles",
    post({ article: { title: "Tea", description: "Hot", body: "Steep it." } }),
  );
  const path = `/api/articles/${(await created.json()).article.slug}`;

  expect(await (await conduit.fetch(path)).json()).toMatchObject({ article: { author: { username: "ada" } } });
  expect((await conduit.fetch(path, { method: "DELETE" })).status).toBe(401);
  expect((await other.fetch(path, { method: "DELETE" })).status).toBe(403);
  expect((await ada.fetch(path, { method: "DELETE" })).status).toBe(204);
});
