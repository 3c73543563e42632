import { onProperty } from "edgeboot";
import { filter } from "edgeboot/web";

const emptyAsNull = (key: string, value: unknown) =>
  (key === "bio" || key === "image") && value === "" ? null : value;

/** The three points in which version 2 of the specification contradicts version 1.1. */
export const version2 = filter("version2", {
  conditions: [onProperty("conduit.version", { havingValue: 2 })],
  create: () => async (c, next) => {
    await next();
    if (!c.res.body) return;
    const body = JSON.parse(await c.res.text(), emptyAsNull);
    const isTaken = body.errors?.body[0].endsWith("has already been taken");
    c.res = Response.json(body, { status: isTaken ? 409 : body.comment ? 201 : c.res.status });
  },
});
