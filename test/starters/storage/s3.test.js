import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import S3rver from "@20minutes/s3rver";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { patterned, streamOf } from "../../fixtures/starters-storage/src/cases.js";
import { folderWith } from "../../support/project.js";
import { keysIn, openBucket } from "./open.js";
import { s3Variables } from "./stores.js";

const MB = 1024 * 1024;

describe("on s3rver, which verifies signatures", () => {
  const KEYS = { accessKeyId: "S3RVER", secretAccessKey: "S3RVER" };
  const directory = folderWith();
  const server = new S3rver({
    address: "127.0.0.1",
    port: 0,
    silent: true,
    directory,
    configureBuckets: [{ name: "uploads" }],
  });
  let env;
  beforeAll(async () => {
    env = s3Variables(`http://127.0.0.1:${(await server.run()).port}`, KEYS);
  });
  afterAll(() => server.close());

  test("keys that need escaping are signed as they are sent", async () => {
    const bucket = await openBucket({}, { env });
    for (const key of ["a b+c", "100%", "(it's)*!", "世界/é"]) {
      await bucket.put(key, key, { metadata: { name: key } });
      expect(await bucket.head(key)).toMatchObject({ metadata: { name: key } });
      expect(await (await fetch(await bucket.presign(key))).text()).toBe(key);
    }
    expect(await keysIn(bucket, { prefix: "a b+" })).toEqual(["a b+c"]);
  });

  test("a presigned PUT takes its own type and size, and no other", async () => {
    const bucket = await openBucket({}, { env });
    const url = await bucket.presign("photo", { method: "PUT", contentType: "image/png", size: 3, expiresIn: 60_000 });
    const send = async (body, type) =>
      (await fetch(url, { method: "PUT", body, headers: { "Content-Type": type } })).status;
    expect([await send("abcd", "image/png"), await send("abc", "text/html"), await send("abc", "image/png")]).toEqual([
      403, 403, 200,
    ]);
    expect(new URL(url).searchParams.get("X-Amz-Expires")).toBe("60");
    const download = await fetch(await bucket.presign("photo", { download: "my photo.png" }));
    expect(download.headers.get("Content-Disposition")).toBe('attachment; filename="my photo.png"');
  });

  test("its own keys outrank the variables, and a wrong one is refused without being shown", async () => {
    const properties = { "boot.storage.s3.access-key-id": "S3RVER", "boot.storage.s3.secret-access-key": "mistaken" };
    const error = await (await openBucket(properties, { env })).get("a").catch((error) => error);
    expect(error).toMatchObject({
      code: "EB_STORAGE_FAILED",
      action: expect.stringContaining("Check the credentials"),
    });
    expect(error.description).toMatch(/^Getting "a" in the bucket "uploads" \(s3\) failed: 403 SignatureDoesNotMatch/);
    expect(error.stack).not.toContain("mistaken");
  });

  test("a missing bucket is no missing object", async () => {
    const bucket = await openBucket({ "boot.storage.buckets.uploads.name": "other" }, { env });
    await expect(bucket.get("a")).rejects.toThrow("NoSuchBucket");
  });
});

describe("with answers that an emulator does not give", () => {
  /** `answer` gives a status, a body and headers, or "drop". What it passes over gets a multipart upload's answers. */
  async function bucketOn(answer) {
    const calls = [];
    const server = createServer(async (request, response) => {
      const { method, headers } = request;
      const url = new URL(request.url, "http://s3");
      const call = {
        method,
        headers,
        url,
        query: Object.fromEntries(url.searchParams),
        size: (await buffer(request)).length,
      };
      calls.push(call);
      const reply = answer(call, calls) ?? usualAnswer(call);
      if (reply === "drop") return request.socket.destroy();
      const [status, body = "", more] = reply;
      response.writeHead(status, { ETag: '"e"', "Content-Length": Buffer.byteLength(body), ...more }).end(body);
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    return { calls, bucket: await openBucket({}, { env: s3Variables(`http://127.0.0.1:${server.address().port}`) }) };
  }

  function usualAnswer({ method, query }) {
    if (method !== "POST") return [method === "HEAD" ? 404 : 200];
    const [root, field] = query.uploadId
      ? ["Complete", "<ETag>&quot;e-2&quot;</ETag>"]
      : ["Initiate", "<UploadId>u+1</UploadId>"];
    return [200, `<${root}MultipartUploadResult>${field}</${root}MultipartUploadResult>`];
  }

  const fault = (code) => `<Error><Code>${code}</Code></Error>`;
  const long = () => streamOf(patterned(5 * MB + 1));
  const isCompletion = ({ method, query }) => method === "POST" && query.uploadId;
  const ABORT = { method: "DELETE", query: { uploadId: "u+1" } };

  test.for([["drop"], [[503, fault("SlowDown")]]])("a part that meets %j is sent again", async ([reply]) => {
    const { bucket, calls } = await bucketOn((_, { length }) => (length === 2 ? reply : undefined));
    expect(await bucket.put("a", long())).toMatchObject({ etag: "e-2" });
    const parts = calls.filter(({ method }) => method === "PUT");
    expect(parts.map(({ headers, size }) => [Number(headers["content-length"]), size])).toEqual(
      [5 * MB, 5 * MB, 1].map((size) => [size, size]),
    );
  });

  test.for([
    [
      "a part is refused",
      ({ method }) => (method === "PUT" ? [403, fault("AccessDenied")] : undefined),
      "AccessDenied",
    ],
    [
      "the completion fails after its 200",
      (call) => (isCompletion(call) ? [200, fault("InternalError")] : undefined),
      "InternalError",
    ],
  ])("if %s, the put fails and the upload is aborted", async ([, answer, code]) => {
    const { bucket, calls } = await bucketOn(answer);
    await expect(bucket.put("a", long())).rejects.toThrow(code);
    expect(calls.at(-1)).toMatchObject(ABORT);
  });

  test("a key that the server finds too long is not taken for a missing bucket", async () => {
    const { bucket } = await bucketOn(() => [400, fault("KeyTooLongError")]);
    await expect(bucket.put("a", "b")).rejects.toThrow("Keep within this server's limit");
  });

  test("the completion carries the condition", async () => {
    const { bucket, calls } = await bucketOn((call) =>
      isCompletion(call) ? [412, fault("PreconditionFailed")] : undefined,
    );
    await expect(bucket.put("a", long(), { ifAbsent: true })).rejects.toMatchObject({ code: "EB_OBJECT_CONFLICT" });
    expect(calls.slice(-2)).toMatchObject([{ headers: { "if-none-match": "*" } }, ABORT]);
  });

  test("a conditional put whose answer is lost is not taken for a conflict", async () => {
    const { bucket } = await bucketOn((_, { length }) => (length === 1 ? "drop" : [412, fault("PreconditionFailed")]));
    await expect(bucket.put("a", "x", { ifAbsent: true })).rejects.toMatchObject({ code: "EB_STORAGE_FAILED" });
  });

  test("a listing asks for a page only when it needs it", async () => {
    const page = (key, more) => [
      200,
      `<ListBucketResult><Contents><Key>${key}</Key></Contents>${more}</ListBucketResult>`,
    ];
    const { bucket, calls } = await bucketOn(({ query }) =>
      query["continuation-token"] === "t+/="
        ? page("b&#x26;&#38;&amp;lt;", "")
        : page("a", "<IsTruncated>true</IsTruncated><NextContinuationToken>t+/=</NextContinuationToken>"),
    );
    await bucket.list()[Symbol.asyncIterator]().next();
    expect(calls).toHaveLength(1);
    expect(await keysIn(bucket)).toEqual(["a", "b&&&lt;"]);
  });

  test("a web page is no empty listing", async () => {
    const { bucket } = await bucketOn(() => [200, "<html></html>"]);
    await expect(keysIn(bucket)).rejects.toThrow("boot.storage.s3.endpoint");
  });

  test("a bucket in another region is reported with that region", async () => {
    const { bucket } = await bucketOn(() => [301, "", { "x-amz-bucket-region": "eu-west-1" }]);
    await expect(bucket.head("a")).rejects.toThrow('"uploads" is in the region eu-west-1');
  });

  test("metadata is read in the encodings that AWS's guide shows", async () => {
    const headers = { "x-amz-meta-a": "=?UTF-8?Q?=C3=84M_Z?= =?UTF-8?B?w5Y=?=", "x-amz-meta-b": "=?UTF-8?B?*?=" };
    const { bucket } = await bucketOn(() => [200, "", headers]);
    expect((await bucket.head("a")).metadata).toEqual({ a: "ÄM ZÖ", b: "=?UTF-8?B?*?=" });
  });

  test("what another tool stored with a Content-Encoding comes as it is stored", async () => {
    const stored = gzipSync("hello");
    const { bucket } = await bucketOn(({ query }) => [
      200,
      stored,
      { "Content-Encoding": query["response-content-encoding"] ?? "gzip" },
    ]);
    expect(Buffer.from(await (await bucket.get("a")).bytes())).toEqual(stored);
  });

  test("what another tool stored under a key that is not normalized is found", async () => {
    const { bucket } = await bucketOn(({ url }) => (url.pathname === "/uploads/e%CC%81" ? [200, "x"] : [404]));
    expect(await (await bucket.get("e\u0301")).text()).toBe("x");
  });
});

// Presigning makes no call, so it shows an address without using it.
test.for([
  [{ name: "acme-files", region: "eu-west-1" }, {}, "https://acme-files.s3.eu-west-1.amazonaws.com/a/b", "eu-west-1"],
  [{ name: "files.acme" }, { region: "us-east-2" }, "https://s3.us-east-2.amazonaws.com/files.acme/a/b", "us-east-2"],
  [{}, { endpoint: "http://127.0.0.1:9000/" }, "http://127.0.0.1:9000/uploads/a/b", "us-east-1"],
  [{}, { endpoint: "http://localhost", "path-style": false }, "http://uploads.localhost/a/b", "us-east-1"],
  [{}, { endpoint: "https://id.r2.cloudflarestorage.com" }, "https://id.r2.cloudflarestorage.com/uploads/a/b", "auto"],
])("the address of %j with %j", async ([uploads, s3, address, region]) => {
  const bucket = await openBucket({ "boot.storage": { buckets: { uploads }, s3 } }, { env: s3Variables(undefined) });
  const url = new URL(await bucket.presign("a/b"));
  expect([url.origin + url.pathname, url.searchParams.get("X-Amz-Credential").split("/")[2]]).toEqual([
    address,
    region,
  ]);
});
