import { properties } from "../../context/properties.ts";
import { number, size } from "../../environment/binding/scalars.ts";
import { DEFAULT_MULTIPART_LIMITS } from "../input/multipart-limits.ts";
import { feature } from "./feature.ts";

const settings = properties("server.multipart", {
  maxFileSize: size(DEFAULT_MULTIPART_LIMITS.maxFileSize),
  maxParts: number(DEFAULT_MULTIPART_LIMITS.maxParts, { min: 1, integer: true }),
});

/**
 * Holds every route to the limits in `server.multipart`. Without it, `validate("form")` holds its routes to the defaults.
 *
 * @example
 * application({ name: "shop", starters: [multipartLimits] });
 */
export const multipartLimits = feature("multipartLimits", {
  inject: [settings],
  async create(limits) {
    const { limitMultipart } = await import("../input/multipart.ts");
    return (c, next) => {
      limitMultipart(c, limits);
      return next();
    };
  },
});
