import type { Context } from "hono";
import { matchedRoutes } from "hono/route";
import type { Context as ApplicationContext } from "../../src/context/context.ts";
import { type FileGuards, fileGuards } from "../../src/web/files/file-guards.ts";
import { spellingsOf } from "../../src/web/files/names.ts";
import { requestedName } from "../../src/web/files/requested-file.ts";
import { isEndpoint } from "../../src/web/routing/hono-internals.ts";

export interface AssetsBinding {
  readonly fetch: typeof fetch;
}

/** No file has this name, so only a single-page application's page answers for it. */
const MISSING = "/edgeboot-missing/0f6c1e";

/** The files of Workers Assets, asked for from inside the Worker. */
export class Assets {
  readonly #binding: AssetsBinding;
  readonly #base: string;
  readonly #guarded: FileGuards;
  /** The tag of the page that `not_found_handling` gives for every path, or `null` if there is none. */
  #fallbackTag: string | null | undefined;

  constructor(binding: AssetsBinding, base: string, context: ApplicationContext) {
    this.#binding = binding;
    this.#base = base;
    this.#guarded = fileGuards(context, base);
  }

  /** The file that a request names, if there is one. */
  async serve(c: Context): Promise<Response | undefined> {
    const name = requestedName(c, this.#base);
    if (name === undefined) return undefined;
    const { method, headers } = c.req.raw;
    const url = new URL(c.req.url);
    // In the spelling that Assets would redirect any other to.
    url.pathname = name.split("/").map(encodeURIComponent).join("/");
    const file = await this.#binding.fetch(url, { method, headers, redirect: "manual" });
    const isFallback = file.status !== 404 && (await this.#isFallback(file, name, url));
    if (file.status === 404 || (isFallback && !this.#wantsPage(c))) {
      await file.body?.cancel();
      return undefined;
    }
    return this.#guarded(c, isFallback ? ["index.html"] : namesBehind(name, file), () => {
      const response = new Response(file.body, file);
      const location = file.headers.get("Location");
      if (location?.startsWith("/")) response.headers.set("Location", this.#base + location);
      return response;
    });
  }

  async #isFallback(file: Response, name: string, url: URL): Promise<boolean> {
    const tag = file.headers.get("ETag");
    if (tag === null || spellingsOf("index.html").includes(`/${name}`)) return false;
    if (this.#fallbackTag === undefined) {
      const missing = await this.#binding.fetch(new URL(MISSING, url), { method: "HEAD" });
      this.#fallbackTag = missing.ok ? missing.headers.get("ETag") : null;
    }
    return tag === this.#fallbackTag;
  }

  /** Routes come first. Without a context path the page is only for a browser's navigation, as when Assets answers. */
  #wantsPage(c: Context): boolean {
    if (matchedRoutes(c).some((route) => route.method !== "ALL" || isEndpoint(route))) return false;
    return this.#base !== "" || c.req.header("Sec-Fetch-Mode") === "navigate";
  }
}

/** Assets does not say which file it took. Depending on `html_handling`, a page may be any of these. */
function namesBehind(name: string, { headers }: Response): string[] {
  if (!(headers.get("Content-Type") ?? "text/html").startsWith("text/html")) return [name];
  const stem = name.replace(/(^|\/)index(\.html)?$|\.html$|\/$/, "");
  return stem === "" ? ["index.html"] : [name, `${stem}.html`, `${stem}/index.html`];
}
