import type { Context } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { parseAccept } from "hono/utils/accept";
import type { BeanDefinition } from "../../beans/definition.ts";
import type { BeanType } from "../../beans/keys.ts";
import { MessageSource } from "../../context/message-source.ts";
import { properties } from "../../context/properties.ts";
import { oneOf, string } from "../../environment/binding/scalars.ts";
import { contextPath } from "../settings.ts";
import { cookieOptions } from "./cookies.ts";

/** Chooses among the locales of the message source. */
export interface LocaleResolver {
  /** By the cookie, then `Accept-Language`, then the default locale. The response gets the `Vary` that this needs. */
  resolve(c: Context): string;
  /** Remembers a choice in the cookie, and tells whether there are messages for it. If not, nothing changes. */
  change(c: Context, locale: string): boolean;
}

const ONE_YEAR = 365 * 24 * 60 * 60;
const MAX_HEADER = 1000;

const settings = properties("server.locale", {
  cookieName: string("locale"),
  default: string(""),
  resolver: oneOf(["accept-header", "fixed"], "accept-header"),
});

/**
 * Injects the locale resolver. A bean with `provides: [LocaleResolver]` replaces the default one.
 *
 * @example
 * messages.get("greeting", { name }, locales.resolve(c));
 */
export const LocaleResolver: BeanDefinition<LocaleResolver> = {
  kind: "bean",
  name: "defaultLocaleResolver",
  fallback: true,
  destroy: false,
  inject: [MessageSource, settings, contextPath],
  create({ locales }: MessageSource, configured: BeanType<typeof settings>, base: string): LocaleResolver {
    const { cookieName: cookie, resolver } = configured;
    const usual = closest(configured.default, locales) ?? locales[0] ?? "en";
    if (resolver === "fixed") return { resolve: () => usual, change: () => false };
    const resolved = new WeakMap<Context, string>();
    return {
      resolve(c) {
        const known = resolved.get(c);
        if (known) return known;
        const accepted = parseAccept(c.req.header("Accept-Language")?.slice(0, MAX_HEADER) ?? "");
        const wishes = [getCookie(c, cookie) ?? "", ...accepted.flatMap(({ type, q }) => (q > 0 ? type : []))];
        const locale = wishes.map((wish) => closest(wish, locales)).find(Boolean) ?? usual;
        c.header("Vary", "Accept-Language, Cookie", { append: true });
        resolved.set(c, locale);
        return locale;
      },
      change(c, wish) {
        const locale = closest(wish, locales);
        if (!locale) return false;
        setCookie(c, cookie, locale, cookieOptions(c, base, ONE_YEAR));
        resolved.set(c, locale);
        return true;
      },
    };
  },
};

/** For `de-CH`: itself, else `de`, else any other German. Only what is in `locales` ever comes out. */
function closest(wish: string, locales: readonly string[]): string | undefined {
  const parts = wish.toLowerCase().split(/[-_]/, 8);
  const named = (tag: string): string | undefined => locales.find((locale) => locale.toLowerCase() === tag);
  return (
    parts.map((_, dropped) => named(parts.slice(0, parts.length - dropped).join("-"))).find(Boolean) ??
    locales.find((locale) => locale.toLowerCase().startsWith(`${parts[0]}-`))
  );
}
