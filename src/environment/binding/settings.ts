import { list, map, object, optional, unknown } from "./collections.ts";
import { boolean, duration, number, oneOf, secret, size, string, url } from "./scalars.ts";

/**
 * The kinds of value that `properties` and `property` bind. An argument is the default; with none, the value is required.
 *
 * @example
 * properties("links", { lifetime: setting.duration("30d"), apiKey: setting.secret() });
 */
export const setting = {
  string,
  secret,
  number,
  boolean,
  duration,
  size,
  url,
  enum: oneOf,
  list,
  map,
  object,
  optional,
  unknown,
};
