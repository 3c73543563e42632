/** What Workers refuses while modules load. */
const FORBIDDEN: readonly [holder: object, name: string][] = [
  [globalThis, "fetch"],
  [globalThis, "setTimeout"],
  [globalThis, "setInterval"],
  [crypto, "randomUUID"],
  [crypto, "getRandomValues"],
];

/** Runs `load`, and adds to `calls` each call that the application makes meanwhile and that Workers would refuse. */
export async function watchGlobalScope<T>(load: () => Promise<T>, calls: Set<string>): Promise<T> {
  const restores = FORBIDDEN.map(([holder, name]) => {
    const members = holder as Record<string, (...args: unknown[]) => unknown>;
    const original = members[name] as (...args: unknown[]) => unknown;
    members[name] = new Proxy(original, {
      apply(target, self, args) {
        const [, ...frames] = new Error().stack?.split("\n    at ").slice(1) ?? [];
        // A dependency's code for Node is not what runs on Workers, and other work of this process is not the app's.
        const place = /([^/\\( ]+:\d+):\d+\)?$/.exec(frames[0] ?? "")?.[1];
        const isLoading = frames.some((frame) => frame.includes("ModuleJob.run"));
        if (place && isLoading && !/node_modules|node:/.test(frames[0] ?? "")) calls.add(`${place} calls ${name}`);
        return Reflect.apply(target, self, args);
      },
    });
    return () => Object.assign(members, { [name]: original });
  });
  try {
    return await load();
  } finally {
    for (const restore of restores) restore();
  }
}
