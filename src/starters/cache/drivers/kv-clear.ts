import type { KVNamespace } from "@cloudflare/workers-types";

/** Up to this many entries are deleted, which every isolate sees sooner than a mark. */
const MOST_DELETED = 20;
/** KV takes one write a second for each key. */
const WRITE_INTERVAL = 1100;

/** Deletes the entries of a small cache, and marks those of a large one as cleared `at`. Gives the mark's time. */
export async function clearKv(namespace: KVNamespace, prefix: string, at: number): Promise<number | undefined> {
  const markKey = `${prefix}#cleared`;
  const { keys, list_complete: isAll } = await namespace.list({ prefix, limit: MOST_DELETED });
  if (isAll) {
    await Promise.all(keys.filter(({ name }) => name !== markKey).map(({ name }) => namespace.delete(name)));
    return undefined;
  }
  try {
    await namespace.put(markKey, JSON.stringify({ v: 1, at }));
    return at;
  } catch (error) {
    if (!/\b429\b/.test(String(error))) throw error;
    await new Promise((resolve) => setTimeout(resolve, WRITE_INTERVAL));
    // Whoever wrote meanwhile may have cleared up to a later time than `at`.
    const later = Date.now();
    await namespace.put(markKey, JSON.stringify({ v: 1, at: later }));
    return later;
  }
}
