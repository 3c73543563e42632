/** The content type of bytes of which nothing is known. */
export const BINARY = "application/octet-stream";

/** Text is stored as UTF-8. A Node stream is an async iterable. */
export type ObjectBody =
  string | ArrayBuffer | ArrayBufferView | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

/** What a listing knows of an object. */
export interface ListedObject {
  readonly key: string;
  /** In bytes. */
  readonly size: number;
  /** Without quotes. It changes when the bytes do, and is no checksum to rely on. */
  readonly etag: string;
  readonly lastModified: Date;
}

/**
 * All that is known of an object but its bytes.
 *
 * @example
 * const info: ObjectInfo | undefined = await uploads.head("avatars/7.png");
 */
export interface ObjectInfo extends ListedObject {
  readonly contentType: string;
  readonly metadata: Readonly<Record<string, string>>;
}

/** From `offset` to the end or for `length` bytes, or else the last `suffix` bytes. */
export type ByteRange = { readonly offset: number; readonly length?: number } | { readonly suffix: number };

/** An object as a store gives it. */
export interface ObjectContent extends ObjectInfo {
  /** Read it or cancel it, since it holds a connection or a file. */
  readonly body: ReadableStream<Uint8Array>;
}

/**
 * An object with its bytes, which can be read once.
 *
 * @example
 * const report: StoredObject | undefined = await uploads.get("report.csv");
 * console.log(await report?.text());
 */
export interface StoredObject extends ObjectContent {
  /** The part that `body` holds, if a range was asked for. `size` is still that of the whole. */
  readonly range?: { readonly offset: number; readonly length: number };
  text(): Promise<string>;
  bytes(): Promise<Uint8Array>;
}

export interface PutOptions {
  /** The default is a `File`'s own type, `text/plain` for text that is not empty, and otherwise `application/octet-stream`. */
  readonly contentType?: string;
  /** Names are in lower case, and names and values together take up to 2 KB. */
  readonly metadata?: Readonly<Record<string, string>>;
  /** The length of a stream, if it is known. A stream of any other length is then not stored. */
  readonly size?: number;
  /** Writes only if the key has no object. Otherwise it rejects with `EB_OBJECT_CONFLICT`. */
  readonly ifAbsent?: boolean;
  /** Writes only if the key's object has this ETag. Otherwise it rejects with `EB_OBJECT_CONFLICT`. */
  readonly ifMatch?: string;
  /** Gives up a put whose body has not been read to its end. */
  readonly signal?: AbortSignal;
}

export interface ListOptions {
  readonly prefix?: string;
  /** Goes on after this key, as from the end of an earlier page. */
  readonly startAfter?: string;
}

export interface PresignOptions {
  /** The default is `GET`. */
  readonly method?: "GET" | "PUT";
  /** In milliseconds, from one second to seven days. The default is 15 minutes. */
  readonly expiresIn?: number;
  /** The `Content-Type` that a `PUT` has to send. */
  readonly contentType?: string;
  /** The exact number of bytes that a `PUT` has to send. */
  readonly size?: number;
  /** Makes a `GET` a download, under this file name if it is text. */
  readonly download?: boolean | string;
}

export interface ServeOptions {
  /** Makes it a download whatever its type, under this file name if it is text. */
  readonly download?: boolean | string;
  /** Serves it as it is, so that HTML is a page of this site and a script runs. Never for what a user uploaded. */
  readonly trusted?: boolean;
  /** The default is `private, no-cache`. */
  readonly cacheControl?: string;
}

/**
 * Holds objects by key, in the same way on R2, on S3 and in a folder.
 *
 * @example
 * const save = (uploads: Bucket, file: File) => uploads.put(`inbox/${crypto.randomUUID()}`, file);
 */
export interface Bucket {
  readonly name: string;
  /** Replaces the key's object at once and as a whole. If it fails on the way, the old one is still there. */
  put(key: string, body: ObjectBody, options?: PutOptions): Promise<Omit<ListedObject, "lastModified">>;
  get(key: string, options?: { readonly range?: ByteRange }): Promise<StoredObject | undefined>;
  head(key: string): Promise<ObjectInfo | undefined>;
  /** It is no error if there is no such object. */
  delete(key: string): Promise<void>;
  /** In the order of the keys' UTF-8 bytes. It fetches a page at a time, as it is iterated. */
  list(options?: ListOptions): AsyncIterable<ListedObject>;
  /** A URL with which anyone can get or put the object for a while, or `undefined` if the store has none. */
  presign(key: string, options?: PresignOptions): Promise<string | undefined>;
  /** Answers a request with an object: all of it, a range, a 304, or a 404 if there is none. */
  serve(key: string, request: Request, options?: ServeOptions): Promise<Response>;
}
