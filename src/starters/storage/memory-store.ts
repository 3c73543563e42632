import { ByteBuffer } from "./byte-buffer.ts";
import { selectKeys } from "./keys.ts";
import { spanOf } from "./ranges.ts";
import { allows, type ObjectStore, type StoreBucket } from "./store.ts";
import type { ObjectInfo } from "./types.ts";

export function memoryStore(): ObjectStore {
  return { name: "memory", open: memoryBucket };
}

function memoryBucket(): StoreBucket {
  const objects = new Map<string, { readonly info: ObjectInfo; readonly bytes: Uint8Array }>();
  return {
    async put(key, upload) {
      const { body, contentType, metadata } = upload;
      const buffer = new ByteBuffer();
      for await (const chunk of body instanceof Uint8Array ? [body] : body) buffer.append(chunk);
      const { bytes } = buffer;
      const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes), 0, 16);
      const etag = Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
      if (!allows(upload, objects.get(key)?.info)) return undefined;
      const info = { key, size: bytes.length, etag, lastModified: new Date(), contentType, metadata };
      objects.set(key, { info, bytes });
      return etag;
    },
    async get(key, range) {
      const object = objects.get(key);
      if (!object) return undefined;
      const { offset, length } = spanOf(range, object.info.size);
      const body = new Blob([object.bytes.slice(offset, offset + length)]).stream();
      return { ...structuredClone(object.info), body };
    },
    head: async (key) => structuredClone(objects.get(key)?.info),
    delete: async (key) => void objects.delete(key),
    async *list({ prefix, startAfter }) {
      for (const key of selectKeys(objects.keys(), prefix, startAfter)) {
        const info = objects.get(key)?.info;
        if (info) yield { key, size: info.size, etag: info.etag, lastModified: new Date(info.lastModified) };
      }
    },
  };
}
