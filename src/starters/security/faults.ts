import { BootError } from "../../index.ts";

export function invalidSetting(description: string, action: string): BootError {
  return new BootError({ code: "EB_SECURITY_INVALID", description, action });
}

/** Refuses what HTTP does not allow as the name of a header, a cookie or a scheme. */
export function httpName(key: string, name: string): string {
  if (/^[\w!#$%&'*+.^`|~-]+$/.test(name)) return name;
  throw invalidSetting(`${key} is ${JSON.stringify(name)}, which HTTP does not allow.`, "Write one word in ASCII.");
}

export function httpUrl(key: string, text: string | URL): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "https:" || url?.protocol === "http:") return url;
  throw invalidSetting(`${key} is not an HTTP address.`, "Write a whole one, such as https://id.example.com.");
}
