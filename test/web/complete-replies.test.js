import { beforeAll, describe, expect, test } from "vitest";
import { HONO_VERSIONS, importWith } from "./hono-versions.js";

describe.each(HONO_VERSIONS)("the complete replies of %s", (version) => {
  let Hono;
  let noteCompleteReplies;
  beforeAll(async () => {
    const code = 'export * from "./lib/src/web/request/complete-replies.js"; export { Hono } from "hono";';
    ({ Hono, noteCompleteReplies } = await importWith(version, code));
  });

  /** What `handler` answers behind `middleware`, and whether its body is known to be complete. */
  async function answerOf(handler, middleware = (_, next) => next()) {
    const invocation = {};
    const root = new Hono().use(middleware);
    noteCompleteReplies(root, { current: invocation });
    const reply = await root.route("/app", new Hono().get("/:id", handler)).request("/app/7");
    const isKnown = reply.body === invocation.completeReply?.body;
    return [isKnown, reply.status, reply.headers.get("X-Mark"), await reply.text()];
  }
  const streamOf = (text) => new Response(text).body;

  test("are those that an endpoint makes of JSON or a text", async () => {
    const marked = { "X-Mark": "1" };
    expect(await answerOf((c) => c.json(c.req.param(), 201, marked))).toEqual([true, 201, "1", '{"id":"7"}']);
    expect(await answerOf(async ({ text }) => text("tea"))).toEqual([true, 200, null, "tea"]);
    expect(await answerOf((c) => c.html("<p>"))).toEqual([true, 200, null, "<p>"]);
  });

  test("stay known when middleware adds a header", async () => {
    const mark = (c, next) => next().then(() => c.header("X-Mark", "2"));
    expect(await answerOf((c) => c.text("tea"), mark)).toEqual([true, 200, "2", "tea"]);
  });

  test("are none that holds a stream, or that middleware has replaced", async () => {
    const replace = async (c, next) => {
      await next();
      c.res = new Response(streamOf("coffee"));
    };
    expect(await answerOf((c) => c.text(streamOf("tea")))).toEqual([false, 200, null, "tea"]);
    expect(await answerOf((c) => c.text("tea"), replace)).toEqual([false, 200, null, "coffee"]);
  });
});
