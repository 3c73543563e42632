export { bucket } from "./named-bucket.ts";
export { storage } from "./starter.ts";
export { ObjectStore } from "./store.ts";
export type { Bucket, ObjectInfo, StoredObject } from "./types.ts";
