import { routes, validate } from "edgeboot/web";
import { Hono } from "hono";
import { callerId } from "./access.ts";
import { articles } from "./articles.ts";
import { refusal } from "./errors.ts";
import { CommentId, NewComment, Slug } from "./input.ts";
import { profiles } from "./profiles.ts";
import { Db } from "./tables.ts";

/** A comment cannot be edited. */
const COLUMNS = ["id", "authorId", "body", "createdAt", "createdAt as updatedAt"] as const;

export const commentRoutes = routes("commentRoutes", {
  path: "/articles/:slug/comments",
  inject: [Db, articles, profiles, callerId],
  create(db, articles, profiles, callerId) {
    const commentsOn = (articleId: number) =>
      db.selectFrom("comments").select(COLUMNS).where("articleId", "=", articleId);

    return new Hono()
      .get("/", validate("param", Slug), async (c) => {
        const article = await articles.find(c.req.valid("param").slug);
        return c.json({ comments: await profiles.withAuthors(await commentsOn(article.id).orderBy("id").execute()) });
      })
      .post("/", validate("param", Slug), validate("json", NewComment), async (c) => {
        const article = await articles.find(c.req.valid("param").slug);
        const values = { ...c.req.valid("json").comment, articleId: article.id, authorId: await callerId() };
        const [comment] = await profiles.withAuthors(
          await db.insertInto("comments").values(values).returning(COLUMNS).execute(),
        );
        return c.json({ comment });
      })
      .delete("/:id", validate("param", CommentId), async (c) => {
        const { slug, id } = c.req.valid("param");
        const { authorId } = await commentsOn((await articles.find(slug)).id)
          .where("id", "=", id)
          .executeTakeFirstOrThrow(() => refusal(404, "comment", "not found"));
        if (authorId !== (await callerId())) throw refusal(403, "comment", "forbidden");
        await db.deleteFrom("comments").where("id", "=", id).execute();
        return c.body(null, 204);
      });
  },
});
