// The memory that a server needs for one long object, above what it had after a short one. Alone, with another size:
// node bench/storage.js 64
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { startS3 } from "../test/starters/storage/stores.js";
import { buildEdgeboot } from "./build.js";
import { startServer } from "./processes.js";
import { printTable } from "./samples.js";

const MB = 1024 * 1024;
const LIMIT = 100;

const APP = `import { application } from "edgeboot";
import { bucket, storage } from "edgeboot/storage";
import { routes } from "edgeboot/web";
import { Hono } from "hono";

const files = routes("files", {
  inject: [bucket("uploads")],
  create: (uploads) =>
    new Hono()
      .get("/memory", (c) => c.json({ now: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1024 }))
      .put("/file", async (c) => c.json(await uploads.put("file", c.req.raw.body)))
      .get("/file", (c) => uploads.serve("file", c.req.raw)),
});
export default application({ name: "bench", beans: [files], starters: [storage] });`;

/** Sends a body of unknown length, reads it back, and compares the two. */
async function roundTrip(url, megabytes) {
  const [sent, received] = [createHash("sha1"), createHash("sha1")];
  function* chunks() {
    for (let count = 0; count < megabytes; count++) {
      const chunk = randomBytes(MB);
      sent.update(chunk);
      yield chunk;
    }
  }
  const upload = request(`${url}/file`, { method: "PUT" });
  const [[reply]] = await Promise.all([once(upload, "response"), pipeline(chunks, upload)]);
  if (reply.resume().statusCode !== 200) throw new Error(`The upload got ${reply.statusCode}`);
  for await (const chunk of (await fetch(`${url}/file`)).body) received.update(chunk);
  if (sent.digest("hex") !== received.digest("hex")) throw new Error("Other bytes came back");
}

async function extraMemory(bundle, env, megabytes) {
  await using server = await startServer(bundle, [], { ...env, SERVER_MAX_REQUEST_SIZE: `${megabytes + 1}MB` });
  const memory = async () => (await fetch(`${server.url}/memory`)).json();
  await roundTrip(server.url, 1);
  const { now } = await memory();
  await roundTrip(server.url, megabytes);
  return ((await memory()).peak - now) / MB;
}

export async function measureStorage(megabytes = 1024) {
  const bundle = buildEdgeboot("storage", { "src/app.js": APP }, "node");
  const folder = mkdtempSync(join(tmpdir(), "edgeboot-bench-"));
  try {
    await using s3 = await startS3(join(folder, "s3"));
    const stores = { "A folder": { BOOT_STORAGE_FOLDER: join(folder, "own") }, "S3 (Miniflare)": s3.env };
    const rows = [];
    for (const [name, env] of Object.entries(stores)) {
      const extra = await extraMemory(bundle, env, megabytes);
      rows.push([name, `${Math.round(extra)} MB`, extra < LIMIT ? "yes" : "no"]);
    }
    printTable([`${megabytes} MB up and down on Node`, "Extra memory at the peak", `Under ${LIMIT} MB`], rows);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (import.meta.filename === process.argv[1]) await measureStorage(Number(process.argv[2] ?? 1024));
