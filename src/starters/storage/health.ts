import type { BootError } from "../../index.ts";
import type { Health } from "../actuator/index.ts";
import { CheckedBucket } from "./checked-bucket.ts";
import type { Bucket } from "./types.ts";

export async function healthOf(buckets: readonly Bucket[]): Promise<Health> {
  // A test's stand-in has no store to ask.
  const probes = buckets
    .filter((bucket) => bucket instanceof CheckedBucket)
    .map(async (bucket) => {
      const error = await bucket.probe().catch(({ description }: BootError) => description);
      return [bucket.name, { store: bucket.store, ...(error ? { error } : {}) }] as const;
    });
  const results = await Promise.all(probes);
  return { status: results.some(([, { error }]) => error) ? "DOWN" : "UP", details: Object.fromEntries(results) };
}
