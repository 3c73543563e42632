import { token } from "../../index.ts";
import type { BucketLocation } from "./locations.ts";
import type { ByteRange, ListedObject, ListOptions, ObjectContent, ObjectInfo, PresignOptions } from "./types.ts";

/** A put whose key, options and body have been checked. */
export interface Upload {
  /** A chunk is only valid until the next is asked for. If the iteration throws, nothing may be stored. */
  readonly body: Uint8Array | AsyncIterable<Uint8Array>;
  readonly size?: number;
  readonly contentType: string;
  readonly metadata: Readonly<Record<string, string>>;
  readonly ifAbsent?: boolean;
  readonly ifMatch?: string;
}

export function isConditional({ ifAbsent, ifMatch }: Upload): boolean {
  return !!ifAbsent || ifMatch !== undefined;
}

/** Whether an upload's condition holds, given the key's present object. */
export function allows({ ifAbsent, ifMatch }: Upload, present: ObjectInfo | undefined): boolean {
  return ifAbsent ? !present : ifMatch === undefined || ifMatch === present?.etag;
}

/** One bucket of a store. All that it is given has been checked. */
export interface StoreBucket {
  /** Gives the new ETag, or `undefined` if the upload's condition does not hold. */
  put(key: string, upload: Upload): Promise<string | undefined>;
  /** A range may end past the object's end. If it also begins there, this may reject. */
  get(key: string, range?: ByteRange): Promise<ObjectContent | undefined>;
  head(key: string): Promise<ObjectInfo | undefined>;
  delete(key: string): Promise<void>;
  list(options: ListOptions): AsyncIterable<ListedObject>;
  presign?(key: string, options: PresignOptions & { readonly expiresIn: number }): Promise<string>;
  /** Rejects unless the bucket can be used. Without it, health asks for an object that is not there. */
  probe?(): Promise<void>;
}

/** Where buckets keep their objects. */
export interface ObjectStore {
  /** For errors and health. */
  readonly name: string;
  /** Of several stores a bucket goes to the first that takes it. The last one is not asked. */
  takes?(bucket: BucketLocation): boolean;
  /** It is called as the application starts, so it should do no I/O. */
  open(bucket: BucketLocation): StoreBucket | Promise<StoreBucket>;
}

/**
 * Provide it to keep the buckets somewhere else.
 *
 * @example
 * bean("azureBlobs", { provides: [ObjectStore], create: () => ({ name: "azure", open: ({ id }) => new Container(id) }) });
 */
export const ObjectStore = token<ObjectStore>("objectStore");
