// An object is one file, so that one rename replaces it: its bytes, a description in JSON, and a footer.
// docs/storage.md has the format.

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { type FileHandle, open } from "node:fs/promises";
import { StoreFault } from "../../errors.ts";
import { type Span, spanOf } from "../../ranges.ts";
import type { Upload } from "../../store.ts";
import type { ByteRange, ObjectContent, ObjectInfo } from "../../types.ts";
import { unlessAbsent } from "./files.ts";

const VERSION = 1;
const FOOTER = /\nedgeboot-object (\d+) (\d+)\n$/;
const LONGEST_FOOTER = 64;
const CHUNK = 64 * 1024;

/** Closes the file of a body that was dropped unread. */
const dropped = new FinalizationRegistry<FileHandle>((file) => void file.close().catch(() => {}));

/** Gives the ETag once all is on the disk. */
export async function writeObject(path: string, key: string, { body, contentType, metadata }: Upload): Promise<string> {
  const file = await open(path, "wx");
  try {
    const hash = createHash("md5");
    let size = 0;
    for await (const chunk of body instanceof Uint8Array ? [body] : body) {
      hash.update(chunk);
      size += chunk.length;
      await writeAll(file, chunk);
    }
    const info: ObjectInfo = { key, size, etag: hash.digest("hex"), lastModified: new Date(), contentType, metadata };
    const description = JSON.stringify(info);
    await writeAll(file, Buffer.from(`${description}\nedgeboot-object ${VERSION} ${Buffer.byteLength(description)}\n`));
    await file.sync();
    return info.etag;
  } finally {
    await file.close();
  }
}

export async function readInfo(path: string): Promise<ObjectInfo | undefined> {
  const file = await open(path).catch(unlessAbsent);
  try {
    return file && (await describe(file, path));
  } finally {
    await file?.close();
  }
}

/** The body is that of the file as it was opened, whatever replaces it meanwhile. */
export async function readObject(path: string, range: ByteRange | undefined): Promise<ObjectContent | undefined> {
  const file = await open(path).catch(unlessAbsent);
  if (!file) return undefined;
  let stream: ReadableStream<Uint8Array> | undefined;
  try {
    const info = await describe(file, path);
    const span = spanOf(range, info.size);
    if (span.length <= CHUNK) return { ...info, body: new Blob([await readSpan(file, span)]).stream() };
    stream = streamOf(file, span);
    return { ...info, body: stream };
  } finally {
    if (!stream) await file.close();
  }
}

async function describe(file: FileHandle, path: string): Promise<ObjectInfo> {
  const fileSize = (await file.stat()).size;
  const tail = await readSpan(file, spanOf({ suffix: LONGEST_FOOTER }, fileSize));
  const [footer = "", version, length] = FOOTER.exec(Buffer.from(tail).toString("latin1")) ?? [];
  if (Number(version) > VERSION)
    throw new StoreFault(`${path} has the format ${version}`, "A later edgeboot wrote it. Upgrade this one.");
  const size = fileSize - footer.length - Number(length);
  const info = size >= 0 ? parse(await readSpan(file, { offset: size, length: Number(length) })) : undefined;
  if (info?.size === size) return { ...info, lastModified: new Date(info.lastModified) };
  throw new StoreFault(`${path} is damaged`, "Restore that file from a backup, or delete it.");
}

function parse(description: Uint8Array): ObjectInfo | undefined {
  try {
    return JSON.parse(new TextDecoder().decode(description));
  } catch {
    return undefined;
  }
}

function streamOf(file: FileHandle, { offset, length }: Span): ReadableStream<Uint8Array> {
  const end = offset + length;
  let position = offset;
  const close = (): Promise<void> => {
    dropped.unregister(file);
    return file.close();
  };
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      try {
        const chunk = await readSpan(file, { offset: position, length: Math.min(CHUNK, end - position) });
        position += chunk.length;
        controller.enqueue(chunk);
      } catch (error) {
        await close();
        throw error;
      }
      if (position < end) return;
      controller.close();
      await close();
    },
    cancel: close,
  };
  dropped.register(source, file, file);
  return new ReadableStream(source);
}

async function readSpan(file: FileHandle, { offset, length }: Span): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(length);
  for (let done = 0; done < length; ) {
    const { bytesRead } = await file.read(bytes, done, length - done, offset + done);
    if (bytesRead === 0) throw new Error("An object's file was cut short while it was being read.");
    done += bytesRead;
  }
  return bytes;
}

async function writeAll(file: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) done += (await file.write(bytes.subarray(done))).bytesWritten;
}
