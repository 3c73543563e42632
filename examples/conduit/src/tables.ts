import { bean } from "edgeboot";
import { columnTypes, DatabasePlugin, database } from "edgeboot/sql";
import { CamelCasePlugin, type Generated, type OnConflictBuilder } from "kysely";

type Written = { id: Generated<number>; authorId: number; body: string; createdAt: Generated<Date> };
type Account = { id: Generated<number>; username: string; email: string; passwordHash: string };

interface Tables {
  users: Account & { bio: Generated<string>; image: Generated<string> };
  follows: { followerId: number; userId: number };
  articles: Written & { slug: string; title: string; description: string; updatedAt: Generated<Date> };
  tags: { articleId: number; name: string };
  favorites: { articleId: number; userId: number };
  comments: Written & { articleId: number };
}

export const Db = database<Tables>();

/** For `onConflict`: to follow, favour or tag twice is to do it once. */
export const skip = <Table extends keyof Tables>(conflict: OnConflictBuilder<Tables, Table>) => conflict.doNothing();

export const camelCase = bean("camelCase", { provides: [DatabasePlugin], create: () => new CamelCasePlugin() });

export const types = columnTypes<Tables>("types", {
  articles: { createdAt: "timestamp", updatedAt: "timestamp" },
  comments: { createdAt: "timestamp" },
});
