import { bean } from "edgeboot";
import { accessRules, CurrentPrincipal } from "edgeboot/security";

/** All else needs a token. */
export const rules = accessRules("rules", {
  rules: [
    { path: ["/users", "/users/login"], allow: "anyone" },
    { path: "/articles/feed", allow: "authenticated" },
    { path: ["/articles/*", "/profiles/*", "/tags"], method: "GET", allow: "anyone" },
  ],
});

/** The id of the user who is calling. For a stranger it is 0, which no user has. */
export const callerId = bean("callerId", {
  inject: [CurrentPrincipal],
  create: (caller) => async () => Number((await caller.get())?.name ?? 0),
});
