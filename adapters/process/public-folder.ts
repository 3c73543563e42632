import { createHash } from "node:crypto";
import { createReadStream, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Context } from "../../src/context/context.ts";
import { bootError } from "../../src/diagnostics/boot-error.ts";
import { quote } from "../../src/diagnostics/text.ts";
import { fileGuards } from "../../src/web/files/file-guards.ts";
import { folderFilter, type PublicFolder } from "../../src/web/files/folder-filter.ts";
import type { Filter } from "../../src/web/roles.ts";

/** Serves `location`, or else `public/` if there is one. */
export function publicFolderFilter(
  { location, cacheControl }: { readonly location?: string; readonly cacheControl: string },
  base: string,
  context: Context,
): Filter | undefined {
  const root = location ? resolve(location) : defaultRoot();
  if (isFolder(root))
    return folderFilter(diskFolder(realpathSync(root)), base, cacheControl, fileGuards(context, base));
  if (!location) return undefined;
  throw bootError(
    "EB_PUBLIC_INVALID",
    `server.static.location is ${quote(location)}, which is not a folder.`,
    "Name a folder, from the working directory.",
  );
}

function defaultRoot(): string {
  const { url = "" } = import.meta;
  const isBundled = url.startsWith("file:") && !url.endsWith("/process/public-folder.js");
  return isBundled ? fileURLToPath(new URL("public", url)) : resolve("public");
}

function isFolder(path: string): boolean {
  return !!statSync(path, { throwIfNoEntry: false })?.isDirectory();
}

function diskFolder(root: string): PublicFolder {
  const etags = new Map<string, { readonly version: string; readonly etag: string }>();

  /** From the content: archives and images give every file the same time, and each instance must agree. */
  async function etagOf(path: string, { size, mtimeMs, ctimeMs }: Stats): Promise<string> {
    const version = `${size} ${mtimeMs} ${ctimeMs}`;
    const known = etags.get(path);
    if (known?.version === version) return known.etag;
    const hash = createHash("sha256");
    for await (const chunk of createReadStream(path)) hash.update(chunk);
    const etag = `"${hash.digest("base64url").slice(0, 22)}"`;
    etags.set(path, { version, etag });
    return etag;
  }

  return {
    names: readdirSync(root).map((name) => (isFolder(join(root, name)) ? `${name}/` : name)),
    async open(name) {
      // The real path, so that no link leads out either.
      const path = await realpath(join(root, name)).catch(() => "");
      const stats = path.startsWith(root + sep) ? await stat(path) : undefined;
      if (!stats?.isFile()) return undefined;
      return {
        name: relative(root, path).replaceAll(sep, "/"),
        size: stats.size,
        etag: await etagOf(path, stats),
        read: (start, end) => read(path, start, end),
      };
    },
  };
}

/** The file is opened only when the body is read, so a response that is dropped holds no descriptor. */
function read(path: string, start: number, end: number): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      chunks ??= createReadStream(path, { start, end: end - 1 })[Symbol.asyncIterator]();
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void chunks?.return?.(),
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}
