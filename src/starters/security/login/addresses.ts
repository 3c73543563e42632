import { invalidSetting } from "../faults.ts";
import type { Registration } from "./registrations.ts";

/** It travels in a cookie. */
const LONGEST_RETURN_ADDRESS = 1500;

/** A path on this site, as a browser would read `wish`. Anything else gives the application's root. */
export function returnAddress(wish: string | undefined, base: string): string {
  const home = `${base}/`;
  const site = "http://site.invalid";
  if (!wish?.startsWith("/") || !URL.canParse(wish, site)) return home;
  const { origin, pathname, search, hash } = new URL(wish, site);
  const address = pathname + search + hash;
  // Dot segments can leave two slashes at the start, which begin the address of another host.
  return origin === site && !address.startsWith("//") && address.length <= LONGEST_RETURN_ADDRESS ? address : home;
}

/** Where the provider sends the browser back to, for a request to `url`. */
export function redirectUriOf({ id, redirectUri }: Registration, url: URL, base: string): string {
  const variables: Record<string, string> = {
    baseUrl: url.origin + base,
    baseScheme: url.protocol.slice(0, -1),
    baseHost: url.hostname,
    basePort: url.port && `:${url.port}`,
    basePath: base,
  };
  const address = redirectUri.replace(/\{(\w+)\}/g, (written, name: string) => variables[name] ?? written);
  if (/^https?:\/\/[^{}]+$/.test(address) && URL.canParse(address)) return address;
  throw invalidSetting(
    `The redirect-uri of the registration ${id} is not an address.`,
    "Write one such as {baseUrl}/login/oauth2/code/{registrationId}.",
  );
}
