import { type FSWatcher, statSync, watch } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { displayPath } from "../project.ts";

/** What an application is built from. Other files, such as logs and data that it writes, cause no restart. */
const WATCHED = [
  /\.([cm]?[jt]sx?|ya?ml|properties|sql)$/,
  /^(src|config|public)\/(.*\/)?[^.][^/]*[^~]$/,
  /^(package\.json|tsconfig\.json|edgeboot\.build\.json|banner\.txt|\.env|\.dev\.vars)$/,
];
const IGNORED = /(^|\/)(node_modules|\.[^/]+)\/|^(dist|coverage)\//;
/** An editor's save, or a checkout, comes as a burst of events. */
const SETTLE_MILLISECONDS = 100;

/** Whether the application may be built from `path`, which is relative to the root. */
export function isSource(path: string): boolean {
  return !IGNORED.test(path) && WATCHED.some((pattern) => pattern.test(path));
}

/** Calls `onChange` with the last path of each burst of changes below `root`. Returns the function that stops it. */
export function watchProject(root: string, onChange: (path: string) => void): () => void {
  let watchers: FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;

  const stop = (): void => {
    clearTimeout(timer);
    for (const watcher of watchers) watcher.close();
  };

  // Folder by folder: a recursive watch would go through node_modules.
  const start = (): void => {
    const below = globSync("**", { cwd: root, onlyDirectories: true, ignore: ["**/node_modules", "dist", "coverage"] });
    watchers = [root, ...below.map((folder) => join(root, folder))].flatMap((folder) => {
      try {
        return watch(folder, (_, name) => name && noteChange(join(folder, name))).on("error", () => noteChange(folder));
      } catch {
        // It was removed meanwhile.
        return [];
      }
    });
  };

  const noteChange = (changed: string): void => {
    // A new folder counts, since it has to be watched from now on.
    const isFolder = statSync(changed, { throwIfNoEntry: false })?.isDirectory();
    const path = displayPath(changed, root) + (isFolder ? "/" : "");
    if (isFolder ? IGNORED.test(path) : !isSource(path)) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      stop();
      start();
      onChange(path);
    }, SETTLE_MILLISECONDS);
  };

  start();
  return stop;
}
