import type { BeanDefinition } from "../beans/definition.ts";
import { settingsBean } from "../context/properties.ts";
import { type Bound, object, optional } from "../environment/binding/collections.ts";
import { boolean, oneOf, size, string } from "../environment/binding/scalars.ts";

// Spring 2.2 and earlier took a boolean.
const disclosure = oneOf(["never", "always", "false", "true"], "never");

const shape = {
  contextPath: string(""),
  maxRequestSize: size("10MB"),
  maxMultipartSize: optional(size()),
  routeChecks: boolean(false),
  error: object({ includeMessage: disclosure, includeStacktrace: disclosure }),
};

export type WebSettings = Bound<typeof shape>;

/** The keys below `server` that the dispatcher reads. */
export const WEB_SETTINGS = object(shape);

export const webSettings = settingsBean<WebSettings>({ key: "server", setting: WEB_SETTINGS, partial: true });

/** Empty, or with a slash at its start and none at its end. */
export function contextPathOf({ contextPath: path }: WebSettings): string | Promise<string> {
  return path === ""
    ? path
    : import("./routing/context-path.ts").then(({ parseContextPath }) => parseContextPath(path));
}

/**
 * Injects `server.context-path`, to put in front of links: empty, or such as `/shop`.
 *
 * @example
 * routes("home", { inject: [contextPath], create: (base) => new Hono().get("/", (c) => c.redirect(`${base}/cart`)) });
 */
export const contextPath: BeanDefinition<string> = {
  kind: "bean",
  name: "contextPath",
  anonymous: true,
  destroy: false,
  inject: [webSettings],
  create: contextPathOf,
};
