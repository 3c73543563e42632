/** The same files, where a Maven project has them. */
export function onClassPath(files) {
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [`src/main/resources/${path}`, content]));
}
