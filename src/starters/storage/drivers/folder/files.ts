// What several processes need to share a folder, when any of them may be killed.

import { open, readdir, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const TOUCH_EVERY = 2000;
/** A lock is held for one rename, and a put waits for it. An upload is only in the way. */
const LOCK_ABANDONED_AFTER = 10_000;
export const UPLOAD_ABANDONED_AFTER = 60_000;

export function unlessAbsent(error: unknown): undefined {
  if ((error as { code?: string }).code !== "ENOENT") throw error;
  return undefined;
}

/** Keeps the file's time fresh during `work`, which shows that its process lives, and then removes it. */
export async function holding<T>(path: string, work: () => Promise<T>): Promise<T> {
  const timer = setInterval(() => utimes(path, new Date(), new Date()).catch(() => {}), TOUCH_EVERY);
  timer.unref?.();
  try {
    return await work();
  } finally {
    clearInterval(timer);
    await rm(path, { force: true });
  }
}

export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      await (await open(path, "wx")).close();
      break;
    } catch (error) {
      if ((error as { code?: string }).code !== "EEXIST") throw error;
    }
    if (await isUntouched(path, LOCK_ABANDONED_AFTER)) await breakLock(path);
    else await sleep(Math.random() * 10);
  }
  return holding(path, work);
}

/** Under a lock of its own, or the second of two who found it abandoned would remove the first one's new lock. */
function breakLock(path: string): Promise<void> {
  return withLock(`${path}.lock`, async () => {
    if (await isUntouched(path, LOCK_ABANDONED_AFTER)) await rm(path, { force: true });
  });
}

export async function removeAbandoned(folder: string): Promise<void> {
  for (const name of (await readdir(folder).catch(unlessAbsent)) ?? []) {
    const path = join(folder, name);
    if (name.endsWith(".upload") && (await isUntouched(path, UPLOAD_ABANDONED_AFTER))) await rm(path, { force: true });
    if (name.endsWith(".lock") && (await isUntouched(path, LOCK_ABANDONED_AFTER))) await breakLock(path);
  }
}

/** A time far ahead counts too, since the clock may have been set back. */
async function isUntouched(path: string, milliseconds: number): Promise<boolean> {
  const stats = await stat(path).catch(unlessAbsent);
  return !!stats && Math.abs(Date.now() - stats.mtimeMs) > milliseconds;
}

/** Makes a rename outlast a power cut, where the system can. Windows cannot. */
export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
