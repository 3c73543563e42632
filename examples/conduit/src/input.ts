import * as z from "zod";

const BLANK = "can't be blank";

const text = (longest: number) =>
  z
    .string({ error: ({ input }) => (input === undefined || input === null ? BLANK : "must be text") })
    .max(longest, "is too long")
    .regex(/^[^\0]*$/, "is invalid");
const filled = (longest: number) => text(longest).regex(/\S/, BLANK);
const clearable = text(2000)
  .nullable()
  .transform((value) => value ?? "");

const email = filled(254).toLowerCase().pipe(z.email("is invalid"));
const password = filled(1024).min(8, "is too short");
// A profile's path holds the name, and no path can have these as a segment.
const username = filled(100)
  .trim()
  .regex(/^(?!\.\.?$)[^/]*$/, "is invalid");
const user = z.object({ username, email, password });
const tagList = z.array(filled(100)).max(20, "is too long").optional();
const article = z.object({ title: filled(200), description: filled(2000), body: filled(100_000), tagList });

export const Login = z.object({ user: z.object({ email, password: filled(1024) }) });
export const NewUser = z.object({ user });
export const UserChanges = z.object({
  user: user
    .extend({ bio: clearable, image: clearable })
    .partial()
    .refine((changes) => Object.keys(changes).length > 0, BLANK),
});
export const NewArticle = z.object({ article });
export const ArticleChanges = z.object({ article: article.partial() });
export const NewComment = z.object({ comment: z.object({ body: filled(10_000) }) });
export const Slug = z.object({ slug: text(1000) });
export const Username = z.object({ username: text(1000) });
export const CommentId = Slug.extend({ id: z.coerce.number().int() });

export const Page = z.object({
  limit: z.coerce
    .number()
    .int()
    .min(1)
    .default(20)
    .transform((limit) => Math.min(limit, 100)),
  offset: z.coerce.number().int().min(0).default(0),
});
export const Search = Page.extend(
  z.object({ tag: text(100), author: text(100), favorited: text(100) }).partial().shape,
);

export type Input<Schema> = z.output<Schema>;
