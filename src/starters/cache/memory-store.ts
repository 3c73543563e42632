import type { CacheStore } from "./store.ts";

/** Roughly what a map spends on an entry besides its text. */
const ENTRY_OVERHEAD = 96;

/** Drops what was used longest ago. It needs no timer: expired entries are not used, and so go first. */
export function memoryStore(name: string, maxSize: number): CacheStore {
  /** In order of use. */
  const entries = new Map<string, string>();
  const sizeOf = (key: string, text: string): number => 2 * (key.length + text.length) + ENTRY_OVERHEAD;
  let size = 0;

  const take = (key: string): string | undefined => {
    const text = entries.get(key);
    if (text !== undefined) size -= sizeOf(key, text);
    entries.delete(key);
    return text;
  };

  const put = (key: string, text: string): void => {
    if (sizeOf(key, text) > maxSize) return;
    entries.set(key, text);
    size += sizeOf(key, text);
    while (size > maxSize) take(entries.keys().next().value as string);
  };

  return {
    name,
    async get(key) {
      const text = take(key);
      if (text !== undefined) put(key, text);
      return text;
    },
    async set(key, text) {
      take(key);
      put(key, text);
    },
    delete: async (key) => void take(key),
    async clear(prefix) {
      for (const key of entries.keys()) if (key.startsWith(prefix)) take(key);
    },
  };
}
