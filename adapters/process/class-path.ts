// A Maven or Gradle project keeps in src/main/resources what an edgeboot project has in its root.

import { isAbsolute, normalizePath } from "../../src/environment/config/file-source.ts";

export const CLASS_PATH = "src/main/resources/";

/** Where static files may lie. The first that exists is served, and those on the class path come in Spring's order. */
export const PUBLIC_FOLDERS = [
  "public",
  ...["META-INF/resources", "resources", "static", "public"].map((name) => CLASS_PATH + name),
];

/** The places in a project that a `classpath:` location may mean, the first of which wins. Nothing for another one. */
export function classPathPlaces(location: string): string[] | undefined {
  const [, path] = /^classpath\*?:\/*(.*?)\/*$/s.exec(location) ?? [];
  return path && isInside(path) ? [normalizePath(path), CLASS_PATH + normalizePath(path)] : undefined;
}

/** Whether a path stays below the folder that it starts from. */
export function isInside(path: string): boolean {
  return !isAbsolute(path) && !/^\.\.(\/|$)/.test(normalizePath(path));
}
