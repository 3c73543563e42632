import { type BeanDefinition, bean, property, token } from "../../index.ts";
import { BUCKET, type BucketLocation, invalidBucket, isBucketId, settingsKeyOf, toLocation } from "./locations.ts";
import { bucketSetting } from "./settings.ts";
import type { Bucket } from "./types.ts";

export const OPEN_BUCKET = token<(location: BucketLocation) => Promise<Bucket>>("bucketOpener", {
  missing: {
    code: "EB_STARTER_MISSING",
    description: "the storage starter, which is not in use.",
    action: 'Import { storage } from "edgeboot/storage", and add it to the application\'s starters.',
  },
});

const definitions = new Map<string, BeanDefinition<Bucket>>();

/**
 * Injects a bucket. A name always gives the same key, so a test can get or override the application's own.
 *
 * @example
 * bean("avatars", { inject: [bucket("uploads")], create: (uploads) => new Avatars(uploads) });
 */
export function bucket(name: string): BeanDefinition<Bucket> {
  if (!isBucketId(name)) throw invalidBucket(name);
  const definition = definitions.get(name) ?? define(name);
  definitions.set(name, definition);
  return definition;
}

function define(id: string): BeanDefinition<Bucket> {
  const definition = bean(`bucket ${id}`, {
    anonymous: true,
    provides: [BUCKET],
    inject: [OPEN_BUCKET, property(settingsKeyOf(id), bucketSetting)],
    destroy: false,
    create: (open, settings) => open(toLocation(id, settings)),
  });
  return Object.assign(definition, { bucket: id });
}
