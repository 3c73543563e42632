import type { Stats } from "node:fs";
import type { Context } from "../../src/context/context.ts";
import { bootError } from "../../src/diagnostics/boot-error.ts";
import { quote } from "../../src/diagnostics/text.ts";
import { fileGuards } from "../../src/web/files/file-guards.ts";
import { folderFilter, guardedFolders, type PublicFolder } from "../../src/web/files/folder-filter.ts";
import type { Filter } from "../../src/web/roles.ts";
import { classPathPlaces, PUBLIC_FOLDERS } from "./class-path.ts";

type Files = typeof import("node:fs");

/** Marks a copy as the build's own, and so as one that it may delete. It holds the path of the folder that was copied. */
export const COPY_MARKER = ".edgeboot";

// Node's modules are imported where they are used: a Lambda bundle is one file, and loads a static import at every start.

export interface StaticLocations {
  readonly location?: string;
  readonly locations: readonly string[];
}

/** Serves `location`, or else the project's public folder if there is one, and the folders on the disk among `locations`. */
export async function publicFolderFilter(
  { location, locations, cacheControl }: StaticLocations & { readonly cacheControl: string },
  base: string,
  context: Context,
): Promise<Filter | undefined> {
  const fs = await import("node:fs");
  const existing = async (entries: readonly (string | undefined)[]): Promise<string[]> => {
    const paths = await Promise.all(entries.map((entry) => foldersFor(fs, entry)));
    return paths.flat().filter((path) => isFolder(fs, path));
  };
  const open = (path: string): Promise<PublicFolder> => diskFolder(fs, fs.realpathSync.native(path));

  // A bundle has the copy of one folder of the project's, so no more than one is served without a bundle either.
  const [own] = await existing(location ? [location] : [...locations.filter(classPathPlaces), undefined]);
  const others = location ? [] : await existing(locations.filter((entry) => entry.startsWith("file:")));
  const ahead = own ? folderFilter(await open(own), base, cacheControl, fileGuards(context, base)) : undefined;
  if (others.length > 0)
    return { ...guardedFolders(await Promise.all(others.map(open)), base, cacheControl), ...ahead };
  if (own || !location) return ahead;
  throw bootError(
    "EB_PUBLIC_INVALID",
    `server.static.location is ${quote(location)}, which is not a folder.`,
    "Name a folder, from the working directory. One on the class path has to be named where the build sees it.",
  );
}

/** To Spring an entry with no scheme, such as `/`, is no path on the disk. */
export function isServable(entry: string): boolean {
  return entry.startsWith("file:") || !!classPathPlaces(entry);
}

export function pathOnDisk(location: string): string {
  return location.replace(/^file:(\/\/)?/, "");
}

/** The folders to try, in order. */
async function foldersFor(fs: Files, location: string | undefined): Promise<readonly string[]> {
  const places = classPathPlaces(location ?? "");
  if (location && !places) return [pathOnDisk(location)];
  const { url = "" } = import.meta;
  const isBundled = url.startsWith("file:") && !url.endsWith("/process/public-folder.js");
  if (!isBundled) return places ?? PUBLIC_FOLDERS;

  const copy = (await import("node:url")).fileURLToPath(new URL("public", url));
  if (!places) return [copy];
  // A variable may name another folder than the one that the build copied.
  const marker = `${copy}/${COPY_MARKER}`;
  return fs.existsSync(marker) && places.includes(fs.readFileSync(marker, "utf8")) ? [copy] : places;
}

function isFolder(fs: Files, path: string): boolean {
  return fs.existsSync(path) && fs.statSync(path).isDirectory();
}

async function diskFolder(fs: Files, root: string): Promise<PublicFolder> {
  const { join, relative, sep } = await import("node:path");
  const etags = new Map<string, { readonly version: string; readonly etag: string }>();

  /** From the content: archives and images give every file the same time, and each instance must agree. */
  async function etagOf(path: string, { size, mtimeMs, ctimeMs }: Stats): Promise<string> {
    const version = `${size} ${mtimeMs} ${ctimeMs}`;
    const known = etags.get(path);
    if (known?.version === version) return known.etag;
    const hash = (await import("node:crypto")).createHash("sha256");
    for await (const chunk of fs.createReadStream(path)) hash.update(chunk);
    const etag = `"${hash.digest("base64url").slice(0, 22)}"`;
    etags.set(path, { version, etag });
    return etag;
  }

  return {
    names: fs.readdirSync(root).map((name) => (isFolder(fs, join(root, name)) ? `${name}/` : name)),
    async open(name) {
      // The real path, so that no link leads out either.
      const path = await fs.promises.realpath(join(root, name)).catch(() => "");
      const stats = path.startsWith(root + sep) ? await fs.promises.stat(path) : undefined;
      if (!stats?.isFile()) return undefined;
      return {
        name: relative(root, path).replaceAll(sep, "/"),
        size: stats.size,
        etag: await etagOf(path, stats),
        read: (start, end) => read(fs, path, start, end),
      };
    },
  };
}

/** The file is opened only when the body is read, so a response that is dropped holds no descriptor. */
function read(fs: Files, path: string, start: number, end: number): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      chunks ??= fs.createReadStream(path, { start, end: end - 1 })[Symbol.asyncIterator]();
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void chunks?.return?.(),
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}
