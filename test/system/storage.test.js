import { once } from "node:events";
import { existsSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { patterned, streamOf } from "../fixtures/starters-storage/src/cases.js";
import { bundleOf, serve } from "../starters/serve.js";
import { startR2, startS3, storedSizes } from "../starters/storage/stores.js";
import { storageSuite } from "../starters/storage/suite.js";
import { folderWith } from "../support/project.js";
import { connectTo, isSelected, SERVERS } from "../support/servers.js";

const FIXTURE = "starters-storage";
const MB = 1024 * 1024;
const PATIENCE = { timeout: 20_000 };

const s3Folder = folderWith();
let s3;
beforeAll(async () => {
  s3 = await startS3(s3Folder);
});
afterAll(() => s3?.[Symbol.asyncDispose]());

const totalIn = (folder) => (existsSync(folder) ? storedSizes(folder).reduce((sum, size) => sum + size, 0) : 0);
const put = (app, key, body, headers) => app.fetch(`/files/${key}`, { method: "PUT", body, headers, duplex: "half" });
const textOf = async (app, key) => (await app.fetch(`/files/${key}`)).text();

/** Sends 6 MB of a longer body, and settles once the store in `folder` has a part of it. */
async function beginUpload(app, key, folder, framing = `Content-Length: ${20 * MB}\r\n\r\n`) {
  const before = totalIn(folder);
  const client = await connectTo(app.url.port);
  client.socket.write(`PUT /files/${key} HTTP/1.1\r\nHost: shop\r\n${framing}`);
  if (!client.socket.write(patterned(6 * MB))) await once(client.socket, "drain");
  await expect.poll(() => totalIn(folder), PATIENCE).toBeGreaterThanOrEqual(before + 5 * MB);
  return { client, before };
}

const overHttp = (target, store, folder) => (started) => {
  test("a form's file goes up, and comes down with ranges and 304s", async () => {
    const app = started();
    const body = new FormData();
    body.set("file", new File(["0123456789"], "a.png", { type: "image/png" }));
    const { etag } = await app.json("/files/form", { method: "POST", body });
    const part = await app.fetch("/files/form", { headers: { Range: "bytes=2-4" } });
    expect([part.status, part.headers.get("Content-Type"), await part.text()]).toEqual([206, "image/png", "234"]);
    expect((await app.fetch("/files/form", { headers: { "If-None-Match": `"${etag}"` } })).status).toBe(304);
    expect((await app.fetch("/files/form", { method: "HEAD" })).headers.get("Content-Length")).toBe("10");
    expect((await app.fetch("/files/..%2Fform")).status).toBe(404);
  });

  test("bytes that are no text survive both ways", async () => {
    const bytes = patterned(2000);
    await put(started(), "bytes", bytes, { "Content-Type": "application/octet-stream" });
    expect(await (await started().fetch("/files/bytes")).bytes()).toEqual(bytes);
  });

  test("it is healthy, and has presigned URLs if it is S3", async () => {
    const app = started();
    expect((await app.json("/actuator/health")).components.storage).toEqual({
      status: "UP",
      details: { uploads: { store } },
    });
    await put(app, "linked", "by link");
    const { url } = await app.json("/links/linked");
    expect(url && (await (await fetch(url)).text())).toBe(store === "s3" ? "by link" : undefined);
  });

  test.runIf(store === "r2" || target === "lambda")("a listing goes on past a page of 1,000", async () => {
    const keys = Array.from({ length: 1005 }, (_, index) => String(10_000 + index));
    expect(await started().json("/many", { method: "POST", body: JSON.stringify(keys) })).toEqual(keys);
  });

  // Lambda hands over a request's body whole, and no more than 6 MB.
  if (target === "lambda") return;

  test("a chunked request streams up and down", async () => {
    const bytes = patterned(11 * MB);
    expect(await (await put(started(), "long", streamOf(bytes))).json()).toMatchObject({ size: bytes.length });
    const reply = await started().fetch("/files/long");
    // Bun sends every stream in chunks.
    if (target !== "bun") expect(reply.headers.get("Content-Length")).toBe(String(bytes.length));
    expect(Buffer.from(await reply.arrayBuffer()).equals(bytes)).toBe(true);
    const head = await started().fetch("/files/long", { method: "HEAD" });
    expect(head.headers.get("Content-Length")).toBe(String(bytes.length));
  });

  test.for([
    ["a declared length", undefined],
    ["chunks", `Transfer-Encoding: chunked\r\n\r\n${(20 * MB).toString(16)}\r\n`],
  ])("a client that leaves in the middle of %s leaves the old object and no parts", async ([, framing]) => {
    await put(started(), "kept", "old");
    const { client, before } = await beginUpload(started(), "kept", folder, framing);
    client.socket.destroy();
    await expect.poll(() => totalIn(folder), PATIENCE).toBeLessThanOrEqual(before);
    expect(await textOf(started(), "kept")).toBe("old");
  });
};

if (isSelected("workers")) {
  const folder = folderWith();
  const start = async () => startR2(await bundleOf(FIXTURE, "workers"), folder);
  storageSuite("R2 on workerd", start, overHttp("workers", "r2", folder));
}
for (const target of SERVERS) {
  const folder = folderWith();
  const start = () => serve(FIXTURE, target, { env: { BOOT_STORAGE_FOLDER: folder } });
  storageSuite(`a folder on ${target}`, start, overHttp(target, "folder", folder));
}
for (const target of ["workers", "lambda", ...SERVERS].filter(isSelected)) {
  storageSuite(`S3 from ${target}`, () => serve(FIXTURE, target, { env: s3.env }), overHttp(target, "s3", s3Folder));
}

describe("processes", () => {
  test("one that is killed during a put leaves the old object", async () => {
    const folder = folderWith();
    const env = { BOOT_STORAGE_FOLDER: folder };
    await using first = await serve(FIXTURE, "node", { env });
    await put(first, "kept", "old");
    using _ = (await beginUpload(first, "kept", folder)).client;
    first.signal("SIGKILL");
    await using second = await serve(FIXTURE, "node", { env });
    expect(await textOf(second, "kept")).toBe("old");
  });

  test.for(SERVERS)("%s, stopped during a put, takes its parts back from S3", async (target) => {
    const env = { ...s3.env, BOOT_LIFECYCLE_TIMEOUT_PER_SHUTDOWN_PHASE: "1s" };
    await using app = await serve(FIXTURE, target, { env });
    const { client, before } = await beginUpload(app, "stopped", s3Folder);
    using _ = client;
    app.signal("SIGTERM");
    await app.exited;
    await expect.poll(() => totalIn(s3Folder), PATIENCE).toBeLessThanOrEqual(before);
  });

  test("of all that share a folder, one wins each conditional put", async () => {
    const env = { BOOT_STORAGE_FOLDER: folderWith() };
    await using stack = new AsyncDisposableStack();
    const apps = await Promise.all(SERVERS.map(async (target) => stack.use(await serve(FIXTURE, target, { env }))));
    for (let key = 0; key < 20; key++) {
      const replies = await Promise.all(apps.map((app, index) => put(app, key, `${index}`, { "If-None-Match": "*" })));
      const winners = replies.flatMap(({ ok }, index) => (ok ? `${index}` : []));
      expect(winners).toEqual([await textOf(apps[0], key)]);
    }
  });
});
