import type { Context } from "hono";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import type { CookieOptions } from "hono/utils/cookie";
import type { JWTPayload } from "jose";
import { JOSEError } from "jose/errors";
import { jwtDecrypt } from "jose/jwt/decrypt";
import type { SecuritySettings } from "../settings.ts";
import { missingSecret, secretBytes } from "../signing-settings.ts";

const FORMAT = "v1.";

/** Browsers drop a cookie whose name and value are longer. */
const LARGEST_COOKIE = 4096;

/** What a cookie is for. Each has a key of its own, so that neither passes for the other. */
export type Purpose = "session" | "login";

/** Cookies that only this application can read or write, and that expire whether or not the browser drops them. */
export class SealedCookies {
  /** The one that seals comes first. */
  readonly #keys: readonly CryptoKey[];
  readonly #isBehindHttps: boolean;

  private constructor(keys: readonly CryptoKey[], isBehindHttps: boolean) {
    this.#keys = keys;
    this.#isBehindHttps = isBehindHttps;
  }

  static async create(purpose: Purpose, { session, oauth2 }: SecuritySettings): Promise<SealedCookies> {
    const { secret, previousSecret } = session;
    if (!secret) throw missingSecret("boot.security.session.secret", "a login keeps its session encrypted with it");
    const secrets = [secretBytes("boot.security.session.secret", secret)];
    if (previousSecret) secrets.push(secretBytes("boot.security.session.previous-secret", previousSecret));
    // A proxy may have ended TLS without saying so, and then only the configured address shows it.
    const isBehindHttps = Object.values(oauth2.client.registration).some(({ redirectUri }) =>
      /^https:/.test(redirectUri),
    );
    return new SealedCookies(await Promise.all(secrets.map((bytes) => deriveKey(bytes, purpose))), isBehindHttps);
  }

  /** Nothing for a cookie that is missing, altered or expired. */
  async read(c: Context, name: string): Promise<JWTPayload | undefined> {
    const value = getCookie(c, name, this.#optionsFor(c).prefix);
    if (!value?.startsWith(FORMAT)) return undefined;
    const options = {
      keyManagementAlgorithms: ["dir"],
      contentEncryptionAlgorithms: ["A256GCM"],
      requiredClaims: ["exp"],
    };
    for (const key of this.#keys) {
      try {
        return (await jwtDecrypt(value.slice(FORMAT.length), key, options)).payload;
      } catch (error) {
        if (!(error instanceof JOSEError)) throw error;
      }
    }
    return undefined;
  }

  /** Tells whether the content fitted. */
  async write(c: Context, name: string, content: JWTPayload, seconds: number): Promise<boolean> {
    const { EncryptJWT } = await import("jose/jwt/encrypt");
    const sealed = await new EncryptJWT(content)
      .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
      .setExpirationTime(Math.floor(Date.now() / 1000) + seconds)
      .encrypt(this.#keys[0] as CryptoKey);
    if (`__Host-${name}=${FORMAT}${sealed}`.length > LARGEST_COOKIE) return false;
    setCookie(c, name, FORMAT + sealed, { ...this.#optionsFor(c), maxAge: seconds });
    return true;
  }

  remove(c: Context, name: string): void {
    deleteCookie(c, name, this.#optionsFor(c));
  }

  /** The prefix keeps a sibling subdomain from planting a cookie. Browsers take it only over HTTPS, and for the path `/`. */
  #optionsFor(c: Context): CookieOptions {
    const secure = this.#isBehindHttps || c.req.url.startsWith("https:");
    return { path: "/", httpOnly: true, sameSite: "Lax", secure, prefix: secure ? "host" : undefined };
  }
}

async function deriveKey(secret: Uint8Array<ArrayBuffer>, purpose: Purpose): Promise<CryptoKey> {
  const material = await crypto.subtle.importKey("raw", secret, "HKDF", false, ["deriveKey"]);
  const info = new TextEncoder().encode(`edgeboot ${purpose} v1`);
  const hkdf = { name: "HKDF", hash: "SHA-256", salt: new Uint8Array(), info };
  return crypto.subtle.deriveKey(hkdf, material, { name: "AES-GCM", length: 256 }, false, ["encrypt", "decrypt"]);
}
