import { PasswordEncoder, rateLimit, Tokens } from "edgeboot/security";
import { routes, validate } from "edgeboot/web";
import { Hono } from "hono";
import { callerId } from "./access.ts";
import { refusal } from "./errors.ts";
import { type Input, Login, NewUser, UserChanges } from "./input.ts";
import { Db } from "./tables.ts";

const logins = rateLimit("login", { limit: 10, period: "1m" });

export const userRoutes = routes("userRoutes", {
  inject: [Db, PasswordEncoder, Tokens, logins, callerId],
  create(db, passwords, tokens, logins, callerId) {
    const users = db.selectFrom("users").selectAll();

    async function signedIn(id: number) {
      const missing = () => refusal(401, "token", "is invalid");
      const { username, email, bio, image } = await users.where("id", "=", id).executeTakeFirstOrThrow(missing);
      return { user: { username, email, bio, image, token: await tokens.issue({ name: String(id) }) } };
    }

    async function change(id: number, { password, ...fields }: Input<typeof UserChanges>["user"]) {
      const changes = password ? { ...fields, passwordHash: await passwords.hash(password) } : fields;
      await db.updateTable("users").set(changes).where("id", "=", id).execute();
    }

    return new Hono()
      .post("/users", validate("json", NewUser), async (c) => {
        const { password, ...fields } = c.req.valid("json").user;
        const user = { ...fields, passwordHash: await passwords.hash(password) };
        const { id } = await db.insertInto("users").values(user).returning("id").executeTakeFirstOrThrow();
        return c.json(await signedIn(id), 201);
      })
      .post("/users/login", validate("json", Login), async (c) => {
        const { email, password } = c.req.valid("json").user;
        await logins.check(email);
        const user = await users.where("email", "=", email).executeTakeFirst();
        const isRight = await passwords.verify(password, user?.passwordHash);
        if (!user || !isRight) throw refusal(401, "credentials", "invalid");
        if (passwords.needsRehash(user.passwordHash)) await change(user.id, { password });
        return c.json(await signedIn(user.id));
      })
      .get("/user", async (c) => c.json(await signedIn(await callerId())))
      .put("/user", validate("json", UserChanges), async (c) => {
        await change(await callerId(), c.req.valid("json").user);
        return c.json(await signedIn(await callerId()));
      });
  },
});
