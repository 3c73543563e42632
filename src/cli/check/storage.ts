import type { Context } from "../../context/context.ts";
import { variableName } from "../../environment/names.ts";
import { bucketIdsIn, settingsKeyOf } from "../../starters/storage/locations.ts";
import { ObjectStore } from "../../starters/storage/store.ts";

/** A bucket that a bean injects, and that S3 holds. A value is as it was written, so it may have a placeholder. */
export interface S3BucketUse {
  /** What the code calls it. */
  readonly id: string;
  /** The key that names it on S3, and the variable that sets that key. */
  readonly nameKey: string;
  readonly nameVariable: string;
  readonly name?: string;
  readonly region?: string;
  /** Set for a store that is not AWS's own. */
  readonly endpoint?: string;
  /** Whether it signs with keys of its own, and not with those of the function or the task. */
  readonly hasOwnKeys: boolean;
}

/** The buckets for which a deployment needs S3. */
export function s3BucketsOf(context: Context): S3BucketUse[] {
  if (!context.definitions(ObjectStore).some(({ name }) => name === "s3Storage")) return [];
  const written = (key: string): string | undefined => context.environment.lookUp(key)?.value || undefined;
  return bucketIdsIn(context).map((id) => {
    const nameKey = `${settingsKeyOf(id)}.name`;
    return {
      id,
      nameKey,
      nameVariable: variableName(nameKey),
      name: written(nameKey),
      region: written(`${settingsKeyOf(id)}.region`) ?? written("boot.storage.s3.region"),
      endpoint: written("boot.storage.s3.endpoint"),
      hasOwnKeys: !!written("boot.storage.s3.access-key-id"),
    };
  });
}
