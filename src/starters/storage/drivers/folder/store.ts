import { mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Logger } from "../../../../index.ts";
import { selectKeys } from "../../keys.ts";
import { allows, isConditional, type ObjectStore, type StoreBucket, type Upload } from "../../store.ts";
import type { ByteRange, ListedObject, ListOptions, ObjectContent, ObjectInfo } from "../../types.ts";
import { holding, removeAbandoned, syncFolder, UPLOAD_ABANDONED_AFTER, unlessAbsent, withLock } from "./files.ts";
import { fileNameOf, hashOf, hintIn, hintOf, keyIn } from "./names.ts";
import { readInfo, readObject, writeObject } from "./object-file.ts";

export function folderStore(root: string, log: Logger): ObjectStore {
  return {
    name: "folder",
    async open({ id }) {
      const folder = resolve(root, id);
      log.info(`The bucket "${id}" is the folder ${folder}`);
      const bucket = new FolderBucket(folder);
      await bucket.sweep();
      return bucket;
    },
  };
}

/** Nothing is created before the first write, so a folder that is only read may be read-only. */
class FolderBucket implements StoreBucket {
  readonly #objects: string;
  readonly #pending: string;
  #sweptAt = 0;

  constructor(folder: string) {
    this.#objects = join(folder, "objects");
    this.#pending = join(folder, "pending");
  }

  async put(key: string, upload: Upload): Promise<string | undefined> {
    await this.#prepare();
    const path = this.#pathOf(key);
    const written = this.#newUpload();
    return holding(written, async () => {
      const etag = await writeObject(written, key, upload);
      const isReplaced = await this.#withLock(key, async () => {
        // Without a condition the old file is not read, so a put repairs one that is damaged.
        if (isConditional(upload) && !allows(upload, await readInfo(path))) return false;
        await rename(written, path);
        return true;
      });
      if (!isReplaced) return undefined;
      await syncFolder(this.#objects);
      return etag;
    });
  }

  get(key: string, range?: ByteRange): Promise<ObjectContent | undefined> {
    return readObject(this.#pathOf(key), range);
  }

  head(key: string): Promise<ObjectInfo | undefined> {
    return readInfo(this.#pathOf(key));
  }

  async delete(key: string): Promise<void> {
    await this.#prepare();
    await this.#withLock(key, () => rm(this.#pathOf(key), { force: true }));
  }

  async *list({ prefix = "", startAfter }: ListOptions): AsyncGenerator<ListedObject> {
    const wanted = hintOf(prefix);
    const keys = new Set<string>();
    for (const name of (await readdir(this.#objects).catch(unlessAbsent)) ?? []) {
      const hint = hintIn(name);
      const key = hint?.startsWith(wanted) && (keyIn(hint) ?? (await readInfo(join(this.#objects, name)))?.key);
      if (key) keys.add(key);
    }
    for (const key of selectKeys(keys, prefix, startAfter)) {
      const info = await this.head(key);
      if (info) yield { key, size: info.size, etag: info.etag, lastModified: info.lastModified };
    }
  }

  async probe(): Promise<void> {
    await this.#prepare();
    const path = this.#newUpload();
    await holding(path, () => writeFile(path, "health"));
  }

  /** Removes what a killed process left. It is tried again later, so its failure fails nothing else. */
  async sweep(): Promise<void> {
    if (Date.now() - this.#sweptAt < UPLOAD_ABANDONED_AFTER) return;
    this.#sweptAt = Date.now();
    await removeAbandoned(this.#pending).catch(() => {});
  }

  async #prepare(): Promise<void> {
    await Promise.all([this.#objects, this.#pending].map((folder) => mkdir(folder, { recursive: true })));
    await this.sweep();
  }

  /** Every change takes it, so that none comes between another's condition and its rename. */
  #withLock<T>(key: string, work: () => Promise<T>): Promise<T> {
    return withLock(join(this.#pending, `${hashOf(key)}.lock`), work);
  }

  #newUpload(): string {
    return join(this.#pending, `${crypto.randomUUID()}.upload`);
  }

  #pathOf(key: string): string {
    return join(this.#objects, fileNameOf(key));
  }
}
