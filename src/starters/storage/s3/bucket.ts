import { attachment } from "../disposition.ts";
import { StoreFault } from "../errors.ts";
import { type Multipart, putInParts } from "../parts.ts";
import { spanOf } from "../ranges.ts";
import { allows, isConditional, type StoreBucket, type Upload } from "../store.ts";
import {
  BINARY,
  type ByteRange,
  type ListedObject,
  type ListOptions,
  type ObjectContent,
  type ObjectInfo,
  type PresignOptions,
} from "../types.ts";
import { type Call, notS3, Refusal, type S3Calls } from "./calls.ts";
import { metadataHeaders, metadataIn } from "./metadata.ts";
import { element, elementsOf, textOf } from "./xml.ts";

/** A reply that was compressed on its way would have no length, and a weak ETag. */
const AS_STORED = { "Accept-Encoding": "identity" };

export class S3Bucket implements StoreBucket {
  readonly #calls: S3Calls;

  constructor(calls: S3Calls) {
    this.#calls = calls;
  }

  put(key: string, upload: Upload): Promise<string | undefined> {
    const headers = { "Content-Type": upload.contentType, ...metadataHeaders(upload.metadata) };
    return putInParts(upload, {
      putWhole: (body) =>
        conditionally(upload, async (condition) =>
          etagIn(
            await this.#calls.headersOf("PUT", key, {
              ...condition,
              headers: { ...headers, ...condition.headers },
              body,
            }),
          ),
        ),
      begin: () => this.#begin(key, upload, headers),
    });
  }

  async get(key: string, range?: ByteRange): Promise<ObjectContent | undefined> {
    const headers = { ...AS_STORED, ...(range && { Range: rangeHeader(range) }) };
    const ask = (query?: Call["query"]) => this.#calls.send("GET", key, { headers, query }).catch(unlessMissing);
    let response = await ask();
    if (response?.headers.has("Content-Encoding")) {
      // Another tool stored it so. `fetch` would decode it, and the bytes would not be those that size and range count.
      await response.body?.cancel().catch(() => {});
      response = await ask({ "response-content-encoding": "identity" });
    }
    if (!response) return undefined;
    const info = infoIn(key, response.headers);
    const body = response.body ?? new Blob([]).stream();
    if (!range || response.status === 206 || spanOf(range, info.size).length === info.size) return { ...info, body };
    await body.cancel();
    throw new StoreFault("it ignored the range", "Use a store that has S3's ranges.");
  }

  async head(key: string): Promise<ObjectInfo | undefined> {
    const headers = await this.#calls.headersOf("HEAD", key, { headers: AS_STORED }).catch(unlessMissing);
    return headers && infoIn(key, headers);
  }

  async delete(key: string): Promise<void> {
    await this.#calls.headersOf("DELETE", key).catch(unlessMissing);
  }

  async *list({ prefix, startAfter }: ListOptions): AsyncGenerator<ListedObject> {
    let from: Call["query"] = { "start-after": startAfter };
    while (from) {
      const xml = await this.#listPage({ prefix: prefix || undefined, ...from });
      for (const entry of elementsOf(xml, "Contents")) {
        const field = (name: string): string => textOf(entry, name) ?? "";
        const lastModified = new Date(field("LastModified"));
        yield { key: field("Key"), size: Number(field("Size")), etag: unquoted(field("ETag")), lastModified };
      }
      const isTruncated = textOf(xml, "IsTruncated") === "true";
      from = isTruncated ? { "continuation-token": required(textOf(xml, "NextContinuationToken")) } : undefined;
    }
  }

  presign(key: string, options: PresignOptions & { readonly expiresIn: number }): Promise<string> {
    const { method = "GET", expiresIn, contentType, size, download } = options;
    return this.#calls.presign(method, key, expiresIn, {
      query: { "response-content-disposition": download ? attachment(key, download) : undefined },
      headers: {
        ...(contentType && { "Content-Type": contentType }),
        ...(size !== undefined && { "Content-Length": String(size) }),
      },
    });
  }

  /** The answer to a HEAD would not tell a missing bucket from a missing object. */
  async probe(): Promise<void> {
    await this.#listPage({ "max-keys": "1" });
  }

  #listPage(query: Call["query"]): Promise<string> {
    return this.#calls.read("ListBucketResult", "GET", "", { query: { "list-type": "2", ...query } });
  }

  async #begin(key: string, upload: Upload, headers: Call["headers"]): Promise<Multipart> {
    const calls = this.#calls;
    const begun = await calls.read("InitiateMultipartUploadResult", "POST", key, { query: { uploads: "" }, headers });
    const query = { uploadId: required(textOf(begun, "UploadId")) };
    return {
      async send(partNumber, body) {
        const reply = await calls.headersOf("PUT", key, { query: { partNumber: String(partNumber), ...query }, body });
        return { partNumber, etag: required(reply.get("ETag")) };
      },
      complete: (parts) =>
        conditionally(upload, async (condition) => {
          // Some servers ignore the condition on this call. Asking first leaves those only a moment to get it wrong.
          if (isConditional(upload) && !allows(upload, await this.head(key))) return undefined;
          const listed = parts.map(
            ({ partNumber, etag }) => `<Part>${element("PartNumber", partNumber)}${element("ETag", etag)}</Part>`,
          );
          const body = `<CompleteMultipartUpload>${listed.join("")}</CompleteMultipartUpload>`;
          const call = {
            ...condition,
            query,
            headers: { "Content-Type": "application/xml", ...condition.headers },
            body,
          };
          return unquoted(
            required(textOf(await calls.read("CompleteMultipartUploadResult", "POST", key, call), "ETag")),
          );
        }),
      abort: () => calls.headersOf("DELETE", key, { query }),
    };
  }
}

/** `ConditionalRequestConflict` says that another write or a delete came between. */
async function conditionally(
  upload: Upload,
  write: (condition: Call) => Promise<string | undefined>,
): Promise<string | undefined> {
  if (!isConditional(upload)) return write({});
  const headers: Call["headers"] = upload.ifAbsent ? { "If-None-Match": "*" } : { "If-Match": `"${upload.ifMatch}"` };
  try {
    // After a write whose answer was lost, a second attempt would report a conflict with the first.
    return await write({ headers, attempts: 1 });
  } catch (error) {
    const codes = ["PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey"];
    if (error instanceof Refusal && (error.status === 412 || codes.includes(error.code ?? ""))) return undefined;
    throw error;
  }
}

function unlessMissing(error: unknown): undefined {
  if (error instanceof Refusal && error.status === 404 && (error.code ?? "NoSuchKey") === "NoSuchKey") return undefined;
  throw error;
}

function rangeHeader(range: ByteRange): string {
  if ("suffix" in range) return `bytes=-${range.suffix}`;
  return `bytes=${range.offset}-${range.length === undefined ? "" : range.offset + range.length - 1}`;
}

function infoIn(key: string, headers: Headers): ObjectInfo {
  return {
    key,
    size: Number(headers.get("Content-Range")?.split("/")[1] ?? required(headers.get("Content-Length"))),
    etag: etagIn(headers),
    lastModified: new Date(headers.get("Last-Modified") ?? 0),
    contentType: headers.get("Content-Type") ?? BINARY,
    metadata: metadataIn(headers),
  };
}

function etagIn(headers: Headers): string {
  return unquoted(required(headers.get("ETag")));
}

function unquoted(etag: string): string {
  return etag.replace(/^(W\/)?"|"$/g, "");
}

function required(value: string | null | undefined): string {
  if (value) return value;
  throw notS3();
}
