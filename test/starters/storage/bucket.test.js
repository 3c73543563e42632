import { describe, expect, test, vi } from "vitest";
import { cases } from "../../fixtures/starters-storage/src/cases.js";
import { folderWith } from "../../support/project.js";
import { inFolder, openBucket } from "./open.js";

// test/system/storage.test.js runs the same cases on R2 and S3, and on every runtime.
describe.for([
  ["memory", () => ({})],
  ["a folder", () => inFolder(folderWith())],
])("%s", ([, properties]) => {
  test.for(Object.keys(cases))("%s", async (name) => {
    await expect(cases[name](await openBucket(properties()), `${crypto.randomUUID()}/`)).resolves.toBeUndefined();
  });
});

test.for([
  ["a longer", "abcdefghijkl"],
  ["a shorter", "a"],
])("a range of an object that %s one replaces meanwhile is not served from the new one", async ([, text]) => {
  const bucket = await openBucket();
  const head = bucket.head.bind(bucket);
  const ask = async (headers) => {
    await bucket.put("a", "0123456789");
    vi.spyOn(bucket, "head").mockImplementationOnce((key) => head(key).finally(() => bucket.put(key, text)));
    return bucket.serve("a", new Request("http://shop/", { headers: { Range: "bytes=5-", ...headers } }));
  };
  const reply = await ask();
  expect([reply.status, await reply.text()]).toEqual([200, text]);
  expect((await ask({ "If-Match": `"${(await bucket.put("b", "0123456789")).etag}"` })).status).toBe(412);
});

test.for([{ method: "POST" }, { expiresIn: 60 }, { expiresIn: "1h" }, { expiresIn: 8 * 86_400_000 }, { size: 1 }])(
  "presigning with %j is refused, also by a store that has no URLs",
  async (options) => {
    await expect((await openBucket()).presign("a", options)).rejects.toMatchObject({ code: "EB_OBJECT_INVALID" });
  },
);
