import { routes, validate } from "edgeboot/web";
import { Hono } from "hono";
import { articles } from "./articles.ts";
import { ArticleChanges, NewArticle, Page, Search, Slug } from "./input.ts";

const slug = validate("param", Slug);

export const articleRoutes = routes("articleRoutes", {
  inject: [articles],
  create: (articles) =>
    new Hono()
      .get("/tags", async (c) => c.json({ tags: await articles.popularTags() }))
      .get("/articles", validate("query", Search), async (c) => c.json(await articles.list(c.req.valid("query"))))
      .get("/articles/feed", validate("query", Page), async (c) =>
        c.json(await articles.list(c.req.valid("query"), true)),
      )
      .post("/articles", validate("json", NewArticle), async (c) =>
        c.json({ article: await articles.create(c.req.valid("json").article) }, 201),
      )
      .get("/articles/:slug", slug, async (c) => c.json({ article: await articles.read(c.req.valid("param").slug) }))
      .put("/articles/:slug", slug, validate("json", ArticleChanges), async (c) =>
        c.json({ article: await articles.update(c.req.valid("param").slug, c.req.valid("json").article) }),
      )
      .delete("/articles/:slug", slug, async (c) => {
        await articles.delete(c.req.valid("param").slug);
        return c.body(null, 204);
      })
      .on(["POST", "DELETE"], "/articles/:slug/favorite", slug, async (c) =>
        c.json({ article: await articles.favor(c.req.valid("param").slug, c.req.method === "POST") }),
      ),
});
