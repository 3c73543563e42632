import { properties } from "../../context/properties.ts";
import { list, optional } from "../../environment/binding/collections.ts";
import { boolean, string } from "../../environment/binding/scalars.ts";
import { headerValue } from "./checked.ts";

export const staticSettings = properties("server.static", {
  enabled: boolean(true),
  location: optional(string()),
  locations: list(string(), []),
  // What Workers Assets sends.
  cacheControl: headerValue("public, max-age=0, must-revalidate"),
});
