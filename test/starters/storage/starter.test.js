import { join } from "node:path";
import { application, bean, ConditionsReport } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { bucket, ObjectStore, storage } from "edgeboot/storage";
import { contextRunner, override, testApplication } from "edgeboot/testing";
import { expect, test } from "vitest";
import { failureOf, start } from "../../support/app.js";
import { folderWith } from "../../support/project.js";
import { inFolder, user } from "./open.js";

const R2 = new (class {
  createMultipartUpload() {}
})();
const ENDPOINT = { "boot.storage.s3.endpoint": "http://127.0.0.1:1" };
const LAMBDA = { AWS_LAMBDA_FUNCTION_NAME: "shop", AWS_REGION: "eu-west-1" };
const NAMED = { BOOT_STORAGE_BUCKETS_UPLOADS_NAME: "acme-uploads" };
const SHOP = { beans: [user()], starters: [storage] };

const reasonsOf = async (context) => JSON.stringify(await context.get(ConditionsReport));
const causeOf = (error) => (error.code === "EB_BEAN_FAILED" ? causeOf(error.cause) : error);

test.for([
  [{}, "folder", "nothing of S3 is configured"],
  [{ ...NAMED, AWS_REGION: "eu-west-1" }, "s3", "a bucket's name or region is set"],
  [{ AWS_ENDPOINT_URL_S3: "http://127.0.0.1:1" }, "s3", "AWS_ENDPOINT_URL_S3 is set"],
  [{ BOOT_STORAGE_S3_ENDPOINT: "http://127.0.0.1:1" }, "s3", "boot.storage.s3.endpoint is set"],
  [{ ...NAMED, BOOT_STORAGE_TYPE: "folder" }, "folder", "boot.storage.type is folder"],
  [{ ...NAMED, ...LAMBDA }, "s3", "a folder on Lambda's disk would vanish"],
  [
    { ...LAMBDA, BOOT_STORAGE_TYPE: "folder", BOOT_STORAGE_FOLDER: "/mnt/files" },
    "folder",
    "boot.storage.type is folder",
  ],
])("with %j a server has %s", async ([env, store, reason]) => {
  const context = await start(SHOP, { env });
  expect((await context.get(bucket("uploads"))).store).toBe(store);
  expect(await reasonsOf(context)).toContain(reason);
});

test.for([
  [LAMBDA, "Set boot.storage.buckets.uploads.name"],
  [{ ...LAMBDA, BOOT_STORAGE_TYPE: "memory" }, "Lambda takes no memory"],
  [{ ...LAMBDA, BOOT_STORAGE_TYPE: "folder" }, "a folder only on EFS"],
  [{ ...LAMBDA, BOOT_STORAGE_TYPE: "folder", BOOT_STORAGE_FOLDER: "/mnt/../tmp" }, "a folder only on EFS"],
  [{ BOOT_STORAGE_TYPE: "r2" }, "Only Workers has r2"],
  [{ ...LAMBDA, BOOT_STORAGE_BUCKETS_UPLOADS_NAME: "s3://acme" }, "not a URL or an ARN"],
  [{ ...LAMBDA, ...NAMED, BOOT_STORAGE_S3_ACCESSKEYID: "a" }, "Set both"],
])("with %j it does not start", async ([env, action]) => {
  expect(causeOf(await failureOf(SHOP, { env }))).toMatchObject({
    code: "EB_STORAGE_UNCONFIGURED",
    action: expect.stringContaining(action),
  });
});

test("on Workers each bucket that is bound is on R2, and another may be on S3", async () => {
  const beans = [user("user-files"), user("backups")];
  await using app = await contextRunner(storage).run({
    platform: "workers",
    beans,
    env: { USER_FILES: R2 },
    properties: ENDPOINT,
  });
  expect([(await app.get(bucket("user-files"))).store, (await app.get(bucket("backups"))).store]).toEqual(["r2", "s3"]);
  expect(await reasonsOf(app)).toContain(String.raw`binding \"USER_FILES\" is bound, binding \"BACKUPS\" is not bound`);
});

test("a binding that was named and is missing turns into no other store", async () => {
  const properties = { ...ENDPOINT, "boot.storage.buckets.uploads.binding": "FILES" };
  const error = await contextRunner(storage)
    .run({ platform: "workers", beans: [user()], properties })
    .catch(causeOf);
  expect(error).toMatchObject({
    code: "EB_BINDING_MISSING",
    action: expect.stringContaining('[[r2_buckets]]\nbinding = "FILES"'),
  });
});

test("a bucket needs its starter, and a name that fits everywhere", async () => {
  expect(await failureOf({ beans: [user()] })).toMatchObject({ code: "EB_STARTER_MISSING" });
  for (const name of ["", "Uploads", "../x", "a.b", "a--b", undefined])
    expect(() => bucket(name)).toThrow("cannot be the name of a bucket");
});

test("a store of the user's own takes the place of all others", async () => {
  const own = { name: "own", open: ({ id }) => ({ head: async (key) => ({ key: `${id}:${key}` }) }) };
  const beans = [user(), bean("own", { provides: [ObjectStore], create: () => own })];
  const context = await start({ beans, starters: [storage] }, { env: LAMBDA });
  expect(await (await context.get(bucket("uploads"))).head("a")).toEqual({ key: "uploads:a" });
});

test.for(["node", "workers", "lambda"])("each test on %s has an empty store of its own", async (platform) => {
  const app = application({ name: "shop", ...SHOP });
  for (const _ of [1, 2]) {
    await using shop = await testApplication(app, { platform });
    const uploads = await shop.get(bucket("uploads"));
    expect([uploads.store, await uploads.head("a")]).toEqual(["memory", undefined]);
    await uploads.put("a", "x");
  }
});

async function healthWith(options) {
  const app = application({ name: "shop", beans: [user()], starters: [storage, actuator] });
  const properties = { "management.endpoint.health.show-details": "always", ...options.properties };
  await using shop = await testApplication(app, { ...options, properties });
  return (await (await shop.fetch("/actuator/health")).json()).components.storage;
}

test("health is down for a folder that cannot be written", async () => {
  expect(await healthWith({ properties: inFolder(join(folderWith({ file: "" }), "file")) })).toEqual({
    status: "DOWN",
    details: { uploads: { store: "folder", error: expect.stringContaining("ENOTDIR") } },
  });
});

test("health passes over a test's stand-in", async () => {
  expect(await healthWith({ overrides: [override(bucket("uploads"), {})] })).toMatchObject({ status: "UP" });
});
