import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { freePort, serverProcess } from "./server-process.js";

const DEBIAN = "/usr/lib/postgresql";
const NOBODY = 65534;
export const USER = "bank";
export const PASSWORD = "p@ss w/rd#";

/** Debian keeps the server's programs off the path. */
function program(name) {
  const newest = existsSync(DEBIAN) && readdirSync(DEBIAN).sort((a, b) => b - a)[0];
  return newest ? join(DEBIAN, newest, "bin", name) : name;
}

/** A PostgreSQL server of its own, on loopback. With a certificate it offers TLS. */
export async function startPostgres(certificate) {
  const folder = mkdtempSync(join(tmpdir(), "edgeboot-postgres-"));
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(folder, NOBODY, NOBODY);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: "C" } };
  writeFileSync(join(folder, "password"), PASSWORD, { mode: 0o644 });
  const layout = ["-D", "data", "-U", USER, "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "--no-sync"];
  execFileSync(program("initdb"), layout, { ...options, stdio: "pipe" });

  const port = await freePort();
  const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", "", "-c", "fsync=off"];
  if (certificate) {
    for (const [name, text] of [
      ["server.crt", certificate.cert],
      ["server.key", certificate.key],
    ]) {
      writeFileSync(join(folder, "data", name), text, { mode: 0o600 });
      if (user.uid) chownSync(join(folder, "data", name), NOBODY, NOBODY);
    }
    args.push("-c", "ssl=on");
  }
  const server = serverProcess(program("postgres"), args, /ready to accept connections/, options);
  await server.start();

  async function query(url, text) {
    const client = new pg.Client(url);
    await client.connect();
    return client
      .query(text)
      .then(({ rows }) => rows)
      .finally(() => client.end());
  }

  const urlOf = (name) => `postgres://${USER}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${name}`;
  let databases = 0;
  return {
    query,
    /** The text that `pg_dump` writes. */
    dump: (url, ...flags) => execFileSync(program("pg_dump"), [...flags, url], { encoding: "utf8" }),
    start: server.start,
    /** As a crash does: connections are cut, and the next start has to recover. */
    kill: () => server.stop("SIGQUIT"),
    /** Gives the URL of an empty database. */
    async createDatabase() {
      const name = `test${++databases}`;
      await query(urlOf("postgres"), `create database ${name}`);
      return urlOf(name);
    },
    async [Symbol.asyncDispose]() {
      await server.stop("SIGQUIT");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
