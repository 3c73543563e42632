import type { R2Bucket, R2Object, R2PutOptions } from "@cloudflare/workers-types";
import { RESERVED_PREFIX } from "../keys.ts";
import { type Multipart, putInParts } from "../parts.ts";
import type { StoreBucket, Upload } from "../store.ts";
import {
  BINARY,
  type ByteRange,
  type ListedObject,
  type ListOptions,
  type ObjectContent,
  type ObjectInfo,
} from "../types.ts";

const STAGING = `${RESERVED_PREFIX}staged/`;
/** No request lasts this long, so what was staged before has been abandoned. */
const ABANDONED_AFTER = 24 * 3600_000;

export class R2Objects implements StoreBucket {
  readonly #bucket: R2Bucket;

  constructor(bucket: R2Bucket) {
    this.#bucket = bucket;
  }

  async put(key: string, upload: Upload): Promise<string | undefined> {
    const { body, contentType, metadata, ifAbsent, ifMatch } = upload;
    const onlyIf = ifAbsent ? { etagDoesNotMatch: "*" } : ifMatch === undefined ? undefined : { etagMatches: ifMatch };
    const described = { httpMetadata: { contentType }, customMetadata: metadata };
    const putWhole = async (whole: Parameters<R2Bucket["put"]>[1]): Promise<string | undefined> =>
      ((await this.#bucket.put(key, whole, { ...described, onlyIf })) as R2Object | null)?.etag;
    if (body instanceof Uint8Array) return putWhole(body);
    return putInParts(upload, {
      putWhole,
      begin: () => (onlyIf ? this.#beginStaged(putWhole) : this.#begin(key, described)),
    });
  }

  async get(key: string, range?: ByteRange): Promise<ObjectContent | undefined> {
    const object = await this.#bucket.get(key, { range });
    return object ? { ...infoOf(object), body: object.body as unknown as ReadableStream<Uint8Array> } : undefined;
  }

  async head(key: string): Promise<ObjectInfo | undefined> {
    const object = await this.#bucket.head(key);
    return object ? infoOf(object) : undefined;
  }

  delete(key: string): Promise<void> {
    return this.#bucket.delete(key);
  }

  async *list({ prefix, startAfter }: ListOptions): AsyncGenerator<ListedObject> {
    let page = await this.#bucket.list({ prefix, startAfter });
    for (;;) {
      for (const { key, size, etag, uploaded } of page.objects) yield { key, size, etag, lastModified: uploaded };
      if (!page.truncated) return;
      page = await this.#bucket.list({ prefix, cursor: page.cursor });
    }
  }

  async #begin(key: string, described?: R2PutOptions): Promise<Multipart> {
    const multipart = await this.#bucket.createMultipartUpload(key, described);
    return {
      send: (partNumber, bytes) => multipart.uploadPart(partNumber, bytes),
      complete: async (parts) => (await multipart.complete(parts)).etag,
      abort: () => multipart.abort(),
    };
  }

  /** The binding completes parts under no condition. So they become a hidden object, and that is put with one. */
  async #beginStaged(
    putWhole: (body: Parameters<R2Bucket["put"]>[1]) => Promise<string | undefined>,
  ): Promise<Multipart> {
    for await (const { key, lastModified } of this.list({ prefix: STAGING })) {
      if (Date.now() - lastModified.getTime() > ABANDONED_AFTER) await this.delete(key);
    }
    const staged = STAGING + crypto.randomUUID();
    const multipart = await this.#begin(staged);
    return {
      ...multipart,
      complete: async (parts) => {
        try {
          await multipart.complete(parts);
          const object = await this.#bucket.get(staged);
          if (!object) throw new Error(`${staged} was deleted while it was in use`);
          return await putWhole(object.body);
        } finally {
          // The put has its outcome by now, and a later one clears up.
          await this.delete(staged).catch(() => {});
        }
      },
    };
  }
}

function infoOf({ key, size, etag, uploaded, httpMetadata, customMetadata }: R2Object): ObjectInfo {
  const contentType = httpMetadata?.contentType ?? BINARY;
  return { key, size, etag, lastModified: uploaded, contentType, metadata: customMetadata ?? {} };
}
