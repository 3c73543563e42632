import type { Context } from "hono";
import type { StatusCode } from "hono/utils/http-status";
import type { BeanDefinition } from "../../beans/definition.ts";
import { optional } from "../../beans/keys.ts";
import { bootError } from "../../diagnostics/boot-error.ts";
import { isView, ViewRenderer, type Views } from "../pages/view.ts";
import { isResponse } from "./responses.ts";
import { Streams } from "./streams.ts";

/** Makes a response of whatever a controller's method returned. `status` is that of an empty one. */
export type Reply = (c: Context, value: unknown, status?: StatusCode) => Response | Promise<Response>;

export const Reply: BeanDefinition<Reply> = {
  kind: "bean",
  name: "reply",
  anonymous: true,
  destroy: false,
  inject: [Streams, optional(ViewRenderer)],
  create:
    (streams: Streams, views: Views | undefined): Reply =>
    (c, value, status) => {
      if (isResponse(value)) return value;
      if (value === undefined && c.finalized) return c.res;
      if (value === undefined || status === 204) return c.body(null, status ?? 204);
      if (typeof value !== "object" || !value) return c.json(value);
      if (Symbol.asyncIterator in value) return streams.send(c, value as AsyncIterable<unknown>);
      if (isView(value)) return views ? views.render(c, value) : noViewResolver();
      if (isMarkup(value)) return c.html(value as unknown as string);
      if (value instanceof Blob || value instanceof ArrayBuffer || ArrayBuffer.isView(value)) {
        const type = (value as Blob).type || c.res.headers.get("Content-Type") || "application/octet-stream";
        return c.body(value as ArrayBuffer, { headers: { "Content-Type": type } });
      }
      return c.json(value);
    },
};

/** What `html` or JSX made. Parsed JSON can have an `isEscaped` member too, but no `toString` of its own making. */
function isMarkup(value: object): boolean {
  const { isEscaped, toString: render } = value as { isEscaped?: unknown; toString?: unknown };
  return isEscaped === true && typeof render === "function" && render !== Object.prototype.toString;
}

function noViewResolver(): never {
  throw bootError(
    "EB_VIEW_MISSING",
    "A controller returned a view, and the application has no view resolver.",
    "Add a viewResolver bean.",
  );
}
