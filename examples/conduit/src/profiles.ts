import { bean } from "edgeboot";
import { routes, validate } from "edgeboot/web";
import { Hono } from "hono";
import { callerId } from "./access.ts";
import { refusal } from "./errors.ts";
import { Username } from "./input.ts";
import { Db, skip } from "./tables.ts";

const COLUMNS = ["id", "username", "bio", "image"] as const;

export const profiles = bean("profiles", {
  inject: [Db, callerId],
  create(db, callerId) {
    const followedBy = (id: number) => db.selectFrom("follows").select("userId").where("followerId", "=", id);
    const seenBy = (id: number) =>
      db.selectFrom("users").select((eb) => [...COLUMNS, eb("id", "in", followedBy(id)).as("following")]);

    async function find(username: string) {
      const user = seenBy(await callerId()).where("username", "=", username);
      return user.executeTakeFirstOrThrow(() => refusal(404, "profile", "not found"));
    }

    return {
      followedBy,
      read: (username: string) => find(username).then(({ id, ...profile }) => profile),

      async follow(username: string, following: boolean) {
        const [{ id: userId, ...profile }, followerId] = [await find(username), await callerId()];
        if (following) await db.insertInto("follows").values({ followerId, userId }).onConflict(skip).execute();
        else await db.deleteFrom("follows").where("followerId", "=", followerId).where("userId", "=", userId).execute();
        return { ...profile, following };
      },

      /** Puts each row's author in the place of its `authorId`. */
      async withAuthors<Row extends { authorId: number }>(rows: Row[]) {
        const ids = rows.map(({ authorId }) => authorId);
        const users = seenBy(await callerId()).where("id", "in", ids);
        const authors = new Map((await users.execute()).map(({ id, ...profile }) => [id, profile]));
        return rows.map(({ authorId, ...row }) => ({ ...row, author: authors.get(authorId) }));
      },
    };
  },
});

export const profileRoutes = routes("profileRoutes", {
  path: "/profiles",
  inject: [profiles],
  create: (profiles) =>
    new Hono()
      .get("/:username", validate("param", Username), async (c) =>
        c.json({ profile: await profiles.read(c.req.param("username")) }),
      )
      .on(["POST", "DELETE"], "/:username/follow", validate("param", Username), async (c) =>
        c.json({ profile: await profiles.follow(c.req.param("username"), c.req.method === "POST") }),
      ),
});
