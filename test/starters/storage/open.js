import { bean } from "edgeboot";
import { bucket, storage } from "edgeboot/storage";
import { contextRunner } from "edgeboot/testing";
import { onTestFinished } from "vitest";

export const user = (name = "uploads") => bean(`user of ${name}`, { inject: [bucket(name)], create: () => ({}) });

/** The bucket `uploads` of a context that ends with the test. */
export async function openBucket(properties, options) {
  const context = await contextRunner(storage).run({ beans: [user()], properties, ...options });
  onTestFinished(() => context.close());
  return context.get(bucket("uploads"));
}

export const inFolder = (folder) => ({ "boot.storage.type": "folder", "boot.storage.folder": folder });

export async function keysIn(bucket, options) {
  return (await Array.fromAsync(bucket.list(options))).map(({ key }) => key);
}
