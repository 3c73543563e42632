import { cpSync, existsSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { patterned } from "../../fixtures/starters-storage/src/cases.js";
import { fixture, folderWith } from "../../support/project.js";
import { inFolder, keysIn, openBucket } from "./open.js";

const SAMPLE = join(fixture("starters-storage"), "folder-v1");
const LONG_KEY = `long/${"x".repeat(200)}`;
const filesIn = (folder) =>
  readdirSync(join(folder, "uploads/objects")).map((name) => join(folder, "uploads/objects", name));

test("a folder of format 1 opens", async () => {
  const folder = folderWith();
  cpSync(SAMPLE, folder, { recursive: true });
  const bucket = await openBucket(inFolder(folder));
  expect(await keysIn(bucket)).toEqual([LONG_KEY, "notes/Résumé.txt"]);
  const object = await bucket.get("notes/Résumé.txt");
  expect(object).toMatchObject({
    size: 5,
    etag: "5d41402abc4b2a76b9719d911017c592",
    lastModified: new Date("2026-12-01T00:00:00Z"),
    contentType: "text/plain",
    metadata: { owner: "Zoë" },
  });
  expect(await object.text()).toBe("hello");
});

test("what it writes is format 1", async () => {
  const folder = folderWith();
  const bucket = await openBucket(inFolder(folder));
  vi.setSystemTime("2026-12-01T00:00:00Z");
  await bucket.put("notes/Résumé.txt", "hello", { contentType: "text/plain", metadata: { owner: "Zoë" } });
  await bucket.put(LONG_KEY, "", { contentType: "text/plain; charset=utf-8" });
  vi.useRealTimers();
  const contents = (root) => filesIn(root).map((path) => [path.slice(root.length), readFileSync(path, "utf8")]);
  expect(contents(folder)).toEqual(contents(SAMPLE));
});

test("no key makes a file outside objects/, or two names that differ only in case", async () => {
  const root = folderWith();
  const bucket = await openBucket(inFolder(join(root, "store")));
  const keys = ["/tmp/x", "\\x\\y", "%2e%2e%2fx", "C:\\x", "a", "A", "a/b"];
  for (const key of keys) await bucket.put(key, "x");
  const paths = readdirSync(root, { recursive: true }).filter((path) => /\.\w+$/.test(path));
  expect(new Set(paths.map((path) => path.toLowerCase())).size).toBe(keys.length);
  for (const path of paths) expect(path).toMatch(/^store\/uploads\/objects\/[\w.%~-]+$/);
});

test("reading creates nothing", async () => {
  const folder = join(folderWith(), "store");
  const bucket = await openBucket(inFolder(folder));
  expect([await bucket.get("a"), await keysIn(bucket), existsSync(folder)]).toEqual([undefined, [], false]);
});

test("a body that is being read stays whole when its object is replaced", async () => {
  const bucket = await openBucket(inFolder(folderWith()));
  const bytes = patterned(500_000);
  await bucket.put("a", bytes);
  const object = await bucket.get("a");
  await bucket.put("a", "new");
  expect(Buffer.from(await object.bytes()).equals(bytes)).toBe(true);
});

test("a damaged file, or one of a later format, is named, and a put replaces it", async () => {
  const folder = folderWith();
  const bucket = await openBucket(inFolder(folder));
  await bucket.put("a", "hello");
  const [path] = filesIn(folder);
  const written = readFileSync(path, "utf8");
  const failure = (description) => ({ code: "EB_STORAGE_FAILED", description: expect.stringContaining(description) });
  writeFileSync(path, written.replace("edgeboot-object 1", "edgeboot-object 2"));
  await expect(bucket.get("a")).rejects.toMatchObject(failure(`${path} has the format 2`));
  for (const damage of [
    () => writeFileSync(path, written.slice(1)),
    () => truncateSync(path, 20),
    () => truncateSync(path),
  ]) {
    damage();
    await expect(bucket.get("a")).rejects.toMatchObject(failure(`${path} is damaged`));
  }
  await bucket.put("a", "again");
  expect(await (await bucket.get("a")).text()).toBe("again");
});

test("what a killed process left is removed, and a living one's upload is not", async () => {
  const names = ["dead.upload", "dead.lock", "living.upload"];
  const folder = folderWith(Object.fromEntries(names.map((name) => [`uploads/pending/${name}`, "part"])));
  const pending = join(folder, "uploads/pending");
  const abandon = (name) => utimesSync(join(pending, name), new Date(0), new Date(0));
  names.slice(0, 2).forEach(abandon);
  const bucket = await openBucket(inFolder(folder));
  expect(readdirSync(pending)).toEqual(["living.upload"]);

  // The first half of the SHA-256 of "a".
  const lock = "ca978112ca1bbdcafac231b39a23dc4d.lock";
  writeFileSync(join(pending, lock), "");
  abandon(lock);
  const puts = await Promise.allSettled([1, 2, 3].map((n) => bucket.put("a", `${n}`, { ifAbsent: true })));
  expect(puts.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  expect(readdirSync(pending)).toEqual(["living.upload"]);
});

test("a listing passes over files that are not objects", async () => {
  const bucket = await openBucket(inFolder(folderWith({ "uploads/objects/.DS_Store": "x" })));
  await bucket.put("a", "x");
  expect(await keysIn(bucket)).toEqual(["a"]);
});
