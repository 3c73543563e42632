import type { Context } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import type { BeanDefinition } from "../../beans/definition.ts";
import type { BeanType } from "../../beans/keys.ts";
import { type Logger, logger } from "../../context/logger.ts";
import { properties } from "../../context/properties.ts";
import { bootError } from "../../diagnostics/boot-error.ts";
import { optional } from "../../environment/binding/collections.ts";
import { duration, secret, string } from "../../environment/binding/scalars.ts";
import { contextPath } from "../settings.ts";
import { cookieOptions } from "./cookies.ts";
import { type FlashValues, seal, signingKey, unseal } from "./flash-cookie.ts";

/** Carries values across a redirect, in a signed cookie. The client can read them, and cannot change them. */
export interface Flash {
  /** Keeps JSON values for the next request that takes them. Call it before the response is made. */
  put(c: Context, values: FlashValues): Promise<void>;
  /** What an earlier request put, or an empty object. The response clears the cookie. */
  take(c: Context): Promise<FlashValues>;
}

const MIN_SECRET = 32;
/** Browsers drop a larger cookie without a word. */
const MAX_COOKIE = 4096;
/** 400 days. Browsers keep no cookie longer, and Hono refuses to set one. */
const MAX_AGE = 400 * 86_400_000;

const settings = properties("server.flash", {
  secret: optional(secret()),
  maxAge: { ...duration("3m"), bounds: { max: MAX_AGE } },
  cookieName: string("flash"),
});

/**
 * Injects the flash messages.
 *
 * @example
 * await flash.put(c, { notice: "Saved." });
 * return c.redirect("/", 303);
 */
export const Flash: BeanDefinition<Flash> = {
  kind: "bean",
  name: "cookieFlash",
  fallback: true,
  destroy: false,
  inject: [settings, contextPath, logger("edgeboot.web")],
  create: createFlash,
};

function createFlash({ secret, maxAge, cookieName }: BeanType<typeof settings>, base: string, log: Logger): Flash {
  if (secret !== undefined && secret.length < MIN_SECRET) {
    throw bootError(
      "EB_FLASH_SECRET_WEAK",
      `server.flash.secret has fewer than ${MIN_SECRET} characters.`,
      "Set SERVER_FLASH_SECRET to a random value, such as the output of: openssl rand -base64 32",
    );
  }
  let key: CryptoKey | undefined;
  let material = secret;
  const getKey = async (): Promise<CryptoKey> => {
    if (!material) {
      material = crypto.randomUUID() + crypto.randomUUID();
      log.warn(
        "server.flash.secret is not set, so a flash message is lost when another instance gets the next request.",
      );
    }
    key ??= await signingKey(material);
    return key;
  };
  const seconds = Math.ceil(maxAge / 1000);
  const outgoing = new WeakMap<Context, FlashValues>();

  return {
    async put(c, values) {
      const merged = { ...outgoing.get(c), ...values };
      const text = await seal(merged, Math.ceil(Date.now() / 1000) + seconds, await getKey());
      if (cookieName.length + text.length > MAX_COOKIE) {
        throw bootError(
          "EB_FLASH_TOO_LARGE",
          `The flash values need a cookie of ${text.length} bytes, and browsers keep ${MAX_COOKIE}.`,
          "Put an id or a message code, and look the rest up after the redirect.",
        );
      }
      outgoing.set(c, merged);
      setCookie(c, cookieName, text, cookieOptions(c, base, seconds));
    },
    async take(c) {
      const text = getCookie(c, cookieName);
      if (!text) return {};
      // Of two cookies with one name the later wins, and this one must not undo a `put`.
      if (!outgoing.has(c)) setCookie(c, cookieName, "", cookieOptions(c, base, 0));
      c.header("Cache-Control", "no-store");
      return (await unseal(text, Date.now() / 1000, await getKey())) ?? {};
    },
  };
}
