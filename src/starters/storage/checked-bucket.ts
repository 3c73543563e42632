import { type BeanFactory, BootError, type Provider } from "../../index.ts";
import { StoreFault, shown } from "./errors.ts";
import { byteLength, MAX_KEY_BYTES, RESERVED_PREFIX, storedKey, storedPrefix } from "./keys.ts";
import { checkRange, spanOf } from "./ranges.ts";
import type { StoreBucket } from "./store.ts";
import type {
  Bucket,
  ByteRange,
  ListedObject,
  ListOptions,
  ObjectBody,
  ObjectContent,
  ObjectInfo,
  PresignOptions,
  PutOptions,
  ServeOptions,
  StoredObject,
} from "./types.ts";

/** Holds all that has to be alike in every store: what is refused, and how a failure is told. */
export class CheckedBucket implements Bucket {
  readonly name: string;
  readonly store: string;
  readonly #objects: StoreBucket;
  readonly #context: Provider<BeanFactory>;

  constructor(name: string, store: string, objects: StoreBucket, context: Provider<BeanFactory>) {
    this.name = name;
    this.store = store;
    this.#objects = objects;
    this.#context = context;
  }

  async put(written: string, body: ObjectBody, options: PutOptions = {}): ReturnType<Bucket["put"]> {
    const key = storedKey(written);
    const { CheckedUpload } = await import("./upload.ts");
    const upload = new CheckedUpload(body, options);
    const context = upload.body instanceof Uint8Array ? undefined : await this.#context.get();
    const writing = this.#objects.put(key, upload);
    // When the client leaves or the server stops, the parts so far still have to be taken back.
    context?.waitUntil(writing.catch(() => {}));
    const etag = await writing.catch((cause) => {
      throw upload.interruption ? upload.interruption.error : this.#failed(`Putting ${shown(key)}`, cause);
    });
    if (etag !== undefined) return { key, size: upload.received, etag };
    throw new BootError({
      code: "EB_OBJECT_CONFLICT",
      description: `${shown(key)} in the bucket "${this.name}" ${upload.ifAbsent ? "exists already" : "has changed or is gone"}.`,
      action: "Nothing was stored. Read the object again, and decide anew.",
      facts: { bucket: this.name, key, condition: upload.ifAbsent ? "ifAbsent" : "ifMatch" },
    });
  }

  async get(key: string, { range }: { readonly range?: ByteRange } = {}): Promise<StoredObject | undefined> {
    if (range) checkRange(range);
    const object = await this.#find("Getting", key, (spelling) => this.#read(spelling, range));
    if (!object) return undefined;
    const bytes = async () => new Uint8Array(await new Response(object.body).arrayBuffer());
    const text = async () => new Response(object.body).text();
    return { ...object, ...(range && { range: spanOf(range, object.size) }), bytes, text };
  }

  head(key: string): Promise<ObjectInfo | undefined> {
    return this.#find("Looking for", key, (spelling) => this.#objects.head(spelling));
  }

  async delete(key: string): Promise<void> {
    await this.#find("Deleting", key, (spelling) => this.#objects.delete(spelling));
  }

  async *list({ prefix = "", startAfter = "" }: ListOptions = {}): AsyncGenerator<ListedObject> {
    const bounds = { prefix: storedPrefix(prefix), startAfter: storedPrefix(startAfter) || undefined };
    try {
      for await (const object of this.#objects.list(bounds)) if (!object.key.startsWith(RESERVED_PREFIX)) yield object;
    } catch (cause) {
      throw this.#failed("Listing", cause);
    }
  }

  async presign(key: string, options: PresignOptions = {}): Promise<string | undefined> {
    const { checkPresigning } = await import("./options.ts");
    // Checked even where there are no URLs, so that a test finds what production would refuse.
    const checked = [storedKey(key), checkPresigning(options)] as const;
    return this.#objects.presign?.(...checked);
  }

  async serve(key: string, request: Request, options: ServeOptions = {}): Promise<Response> {
    return (await import("./serve.ts")).serve(this, key, request, options);
  }

  /** Rejects unless the store answers. */
  async probe(): Promise<void> {
    try {
      await (this.#objects.probe?.() ?? this.#objects.head(`${RESERVED_PREFIX}health`));
    } catch (cause) {
      throw this.#failed("A check", cause);
    }
  }

  /** Another tool may have stored a key that is not normalized, so that spelling is tried as well. */
  async #find<T>(action: string, written: string, call: (key: string) => Promise<T>): Promise<T> {
    const key = storedKey(written);
    try {
      const found = await call(key);
      const hasOtherSpelling = key !== written && byteLength(written) <= MAX_KEY_BYTES;
      return found || !hasOtherSpelling ? found : await call(written);
    } catch (cause) {
      throw this.#failed(`${action} ${shown(key)}`, cause);
    }
  }

  async #read(key: string, range: ByteRange | undefined): Promise<ObjectContent | undefined> {
    const refuseIfPastEnd = (info: ObjectInfo | undefined): void => {
      if (!info || !range || spanOf(range, info.size).length > 0) return;
      throw new BootError({
        code: "EB_OBJECT_RANGE",
        description: `${shown(key)} has ${info.size} bytes, and none of them is in the range ${JSON.stringify(range)}.`,
        action: "Begin the range before the object's end. head gives its size.",
        facts: { bucket: this.name, key, size: info.size },
      });
    };
    const object = await this.#objects.get(key, range).catch(async (cause) => {
      // Each store refuses such a range in words of its own.
      if (range) refuseIfPastEnd(await this.#objects.head(key).catch(() => undefined));
      throw cause;
    });
    try {
      refuseIfPastEnd(object);
    } catch (error) {
      await object?.body.cancel();
      throw error;
    }
    return object;
  }

  #failed(call: string, cause: unknown): BootError {
    if (cause instanceof BootError) return cause;
    return new BootError(
      {
        code: "EB_STORAGE_FAILED",
        description: `${call} in the bucket "${this.name}" (${this.store}) failed: ${(cause as Error | undefined)?.message || cause}`,
        action: cause instanceof StoreFault ? cause.action : "Check that the store is up and has room, and try again.",
        facts: { bucket: this.name },
      },
      { cause },
    );
  }
}
