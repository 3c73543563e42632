// R2 and S3 have to know a body's length before its first byte. So a long one goes in parts, which become an object
// only once they are all there.

import { ByteBuffer } from "./byte-buffer.ts";
import { invalid } from "./errors.ts";
import type { Upload } from "./store.ts";

/** The least that both take. R2 wants all parts but the last to be equal. */
const PART_SIZE = 5 * 1024 * 1024;
const MAX_PARTS = 10_000;

type Bytes = Uint8Array<ArrayBuffer>;

export interface Part {
  readonly partNumber: number;
  readonly etag: string;
}

/** What gives the object's ETag gives `undefined` if the upload's condition does not hold. */
export interface PartTarget {
  putWhole(bytes: Bytes): Promise<string | undefined>;
  begin(): Promise<Multipart>;
}

export interface Multipart {
  send(partNumber: number, bytes: Bytes): Promise<Part>;
  complete(parts: Part[]): Promise<string | undefined>;
  abort(): Promise<unknown>;
}

/** Reads one part while it sends another, and holds no more than those two. */
export async function putInParts({ body, size = 0 }: Upload, target: PartTarget): Promise<string | undefined> {
  const partSize = Math.max(PART_SIZE, Math.ceil(size / MAX_PARTS));
  const sent: Part[] = [];
  let multipart: Multipart | undefined;
  let sending: Promise<unknown> | undefined;
  let etag: string | undefined;
  try {
    let [filling, spare] = [new ByteBuffer(partSize), new ByteBuffer(partSize)];
    for await (const chunk of body instanceof Uint8Array ? [body] : body) {
      for (let rest = filling.append(chunk); rest.length > 0; rest = filling.append(rest)) {
        multipart ??= await target.begin();
        await sending;
        if (sent.length + 1 === MAX_PARTS) throw tooLong(partSize);
        sending = multipart.send(sent.length + 1, filling.bytes).then((part) => sent.push(part));
        // Its failure is met when the next part is full.
        sending.catch(() => {});
        [filling, spare] = [spare, filling];
        filling.length = 0;
      }
    }
    if (!multipart) return await target.putWhole(filling.bytes);
    await sending;
    sent.push(await multipart.send(sent.length + 1, filling.bytes));
    etag = await multipart.complete(sent);
    return etag;
  } finally {
    if (multipart && etag === undefined) {
      // A part that arrived after the abort would be kept.
      await sending?.catch(() => {});
      // The first failure is the one to tell. What is left after a second is for the bucket's lifecycle rule.
      await multipart.abort().catch(() => {});
    }
  }
}

function tooLong(partSize: number): Error {
  return invalid(
    `A stream of unknown length has more than ${partSize * MAX_PARTS} bytes.`,
    "Give put its size, so that it can choose larger parts.",
  );
}
