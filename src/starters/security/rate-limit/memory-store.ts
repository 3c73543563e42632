import type { Quota, RateLimitStore } from "./store.ts";

/** For each rate limit. They take about 8 MB. */
const MOST_KEYS = 50_000;

interface Window {
  readonly endsAt: number;
  attempts: number;
}

/** A key's period begins with its first attempt. It needs no timer: each new period clears away those that ended. */
export class MemoryStore implements RateLimitStore {
  /** By rate limit, and then by key in the order in which they end. */
  readonly #windows = new Map<string, Map<string, Window>>();

  async count(key: string, { name, limit, period }: Quota): Promise<number> {
    const windows = this.#windows.get(name) ?? new Map<string, Window>();
    this.#windows.set(name, windows);
    const now = Date.now();
    let window = windows.get(key);
    if (!window || window.endsAt <= now) {
      windows.delete(key);
      makeRoom(windows, now);
      window = { endsAt: now + period, attempts: 0 };
      windows.set(key, window);
    }
    return ++window.attempts <= limit ? 0 : window.endsAt - now;
  }
}

function makeRoom(windows: Map<string, Window>, now: number): void {
  for (const [key, { endsAt }] of windows) {
    if (endsAt > now && windows.size < MOST_KEYS) return;
    windows.delete(key);
  }
}
