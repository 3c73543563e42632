import { bean } from "edgeboot";
import { callerId } from "./access.ts";
import { refusal } from "./errors.ts";
import type { ArticleChanges, Input, NewArticle, Search } from "./input.ts";
import { profiles } from "./profiles.ts";
import { Db, skip } from "./tables.ts";

/** With a random end, so that titles may repeat. */
function slugOf(title: string): string {
  const plain = title.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain.slice(0, 80).match(/[a-z\d]+/g) ?? [];
  return [...words, crypto.randomUUID().slice(-12)].join("-");
}

export const articles = bean("articles", {
  inject: [Db, profiles, callerId],
  create(db, profiles, callerId) {
    const all = db.selectFrom("articles");
    const named = (username: string) => db.selectFrom("users").select("id").where("username", "=", username);
    const favoritesOf = (username: string) =>
      db.selectFrom("favorites").select("articleId").where("userId", "in", named(username));

    /** The articles as the caller sees them. */
    async function load(query: typeof all, withBody: boolean) {
      const caller = await callerId();
      const rows = await query
        .select(["id", "authorId", "slug", "title", "description", "createdAt", "updatedAt"])
        .$if(withBody, (query) => query.select("body"))
        .select((eb) => {
          const favorites = eb.selectFrom("favorites").whereRef("articleId", "=", "articles.id");
          return [
            eb.exists(favorites.select("userId").where("userId", "=", caller)).as("favorited"),
            favorites.select(eb.fn.countAll().as("count")).as("favoritesCount"),
          ];
        })
        .execute();
      const ids = rows.map(({ id }) => id);
      const tags = await db.selectFrom("tags").selectAll().where("articleId", "in", ids).orderBy("name").execute();
      const tagsOf = (id: number) => tags.filter(({ articleId }) => articleId === id).map(({ name }) => name);
      return profiles.withAuthors(rows.map(({ id, ...row }) => ({ ...row, tagList: tagsOf(id) })));
    }

    const missing = () => refusal(404, "article", "not found");
    const find = (slug: string) =>
      all.select(["id", "authorId", "title"]).where("slug", "=", slug).executeTakeFirstOrThrow(missing);

    async function findOwn(slug: string) {
      const article = await find(slug);
      if (article.authorId !== (await callerId())) throw refusal(403, "article", "forbidden");
      return article;
    }

    async function read(slug: string) {
      const [article] = await load(all.where("slug", "=", slug), true);
      if (!article) throw missing();
      return article;
    }

    /** The queries that replace an article's tags, for the batch that writes the article. */
    function tagging(slug: string, names?: string[]) {
      const articleId = all.select("id").where("slug", "=", slug);
      const insert = (name: string) => db.insertInto("tags").values({ articleId, name }).onConflict(skip);
      return names ? [db.deleteFrom("tags").where("articleId", "=", articleId), ...names.map(insert)] : [];
    }

    return {
      find,
      read,

      async list({ tag, author, favorited, limit, offset }: Input<typeof Search>, isFeed = false) {
        let query = all;
        if (isFeed) query = query.where("authorId", "in", profiles.followedBy(await callerId()));
        if (author) query = query.where("authorId", "in", named(author));
        if (tag) query = query.where("id", "in", db.selectFrom("tags").select("articleId").where("name", "=", tag));
        if (favorited) query = query.where("id", "in", favoritesOf(favorited));
        const count = await query.select(db.fn.countAll().as("articlesCount")).executeTakeFirstOrThrow();
        return { articles: await load(query.orderBy("id", "desc").limit(limit).offset(offset), false), ...count };
      },

      async create({ tagList, ...fields }: Input<typeof NewArticle>["article"]) {
        const article = { ...fields, slug: slugOf(fields.title), authorId: await callerId() };
        await db.batch([db.insertInto("articles").values(article), ...tagging(article.slug, tagList)]);
        return read(article.slug);
      },

      async update(oldSlug: string, { tagList, ...fields }: Input<typeof ArticleChanges>["article"]) {
        const { id, title } = await findOwn(oldSlug);
        const slug = fields.title && fields.title !== title ? slugOf(fields.title) : oldSlug;
        const changes = { ...fields, slug, updatedAt: new Date() };
        await db.batch([db.updateTable("articles").set(changes).where("id", "=", id), ...tagging(slug, tagList)]);
        return read(slug);
      },

      async delete(slug: string) {
        const { id } = await findOwn(slug);
        await db.deleteFrom("articles").where("id", "=", id).execute();
      },

      async favor(slug: string, isFavorite: boolean) {
        const [{ id: articleId }, userId] = [await find(slug), await callerId()];
        if (isFavorite) await db.insertInto("favorites").values({ articleId, userId }).onConflict(skip).execute();
        else await db.deleteFrom("favorites").where("articleId", "=", articleId).where("userId", "=", userId).execute();
        return read(slug);
      },

      async popularTags() {
        const tags = db.selectFrom("tags").select("name").groupBy("name").orderBy(db.fn.countAll(), "desc");
        return (await tags.orderBy("name").execute()).map(({ name }) => name);
      },
    };
  },
});
