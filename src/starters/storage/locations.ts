import { type BeanDefinition, BootError, type Environment, type Key, token } from "../../index.ts";
import { bucketSetting, type StorageSettings } from "./settings.ts";
import type { Bucket } from "./types.ts";

/** Every bucket provides it. */
export const BUCKET = token<Bucket>("bucket");

/** A bucket as the code knows it, and as this deployment does. */
export interface BucketLocation {
  /** What the code calls it. */
  readonly id: string;
  /** Its name on S3, if one is configured. */
  readonly name?: string;
  readonly region?: string;
  /** The name of its R2 binding. */
  readonly binding: string;
}

/** A context, or what a condition sees. */
interface Definitions {
  readonly environment: Environment;
  definitions(key: Key): readonly BeanDefinition[];
}

/** Such a name is the same in a configuration key, a variable and a folder of any file system. */
export function isBucketId(id: unknown): id is string {
  return typeof id === "string" && id.length <= 63 && /^[a-z][a-z\d]*(-[a-z\d]+)*$/.test(id);
}

export function invalidBucket(id: unknown): BootError {
  return new BootError({
    code: "EB_DEFINITION_INVALID",
    description: `${JSON.stringify(id)} cannot be the name of a bucket.`,
    action:
      "Use up to 63 lower-case letters, digits and dashes, beginning with a letter. Its name on S3 goes in boot.storage.buckets.<name>.name.",
  });
}

export function settingsKeyOf(id: string): string {
  return `boot.storage.buckets.${id}`;
}

export function toLocation(id: string, { name, region, binding }: StorageSettings["buckets"][string]): BucketLocation {
  return { id, name, region, binding: binding || usualBinding(id) };
}

export function usualBinding(id: string): string {
  return id.toUpperCase().replaceAll("-", "_");
}

/** What `bucket` was called with, for each bucket that a bean injects. */
export function bucketIdsIn(source: Definitions): string[] {
  return source
    .definitions(BUCKET)
    .flatMap((definition) => ("bucket" in definition ? [definition.bucket as string] : []));
}

export function locate(id: string, environment: Environment): BucketLocation {
  return toLocation(id, environment.bind(settingsKeyOf(id), bucketSetting));
}
