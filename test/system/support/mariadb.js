import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import mysql from "mysql2/promise";
import { PASSWORD, USER } from "./postgres.js";
import { freePort, serverProcess } from "./server-process.js";

const NOBODY = 65534;
/** Debian keeps it off a user's path. */
const SERVER = existsSync("/usr/sbin/mariadbd") ? "/usr/sbin/mariadbd" : "mariadbd";

/** A MariaDB server of its own, on loopback. With a certificate it offers TLS. */
export async function startMariadb(certificate) {
  const folder = mkdtempSync(join(tmpdir(), "edgeboot-mariadb-"));
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(folder, NOBODY, NOBODY);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH } };
  const file = (name, text) => {
    writeFileSync(join(folder, name), text, { mode: 0o644 });
    return join(folder, name);
  };
  const layout = ["--no-defaults", `--datadir=${folder}/data`, "--innodb-log-file-size=8M", "--skip-name-resolve"];
  execFileSync("mariadb-install-db", [...layout, "--skip-test-db"], { ...options, stdio: "pipe" });

  const port = await freePort();
  const grant = `grant all on *.* to '${USER}'@'127.0.0.1' identified by '${PASSWORD}';\n`;
  const args = [
    ...layout,
    "--bind-address=127.0.0.1",
    `--port=${port}`,
    `--socket=${folder}/socket`,
    `--init-file=${file("init.sql", grant)}`,
    "--innodb-flush-log-at-trx-commit=2",
    // As Debian's own configuration has it.
    "--character-set-server=utf8mb4",
    // Not UTC, so that a session which relies on the server's zone is found out.
    "--default-time-zone=+05:00",
    ...(certificate
      ? [`--ssl-cert=${file("cert.pem", certificate.cert)}`, `--ssl-key=${file("key.pem", certificate.key)}`]
      : []),
  ];
  const server = serverProcess(SERVER, args, /ready for connections/, options);
  await server.start();

  async function query(url, text) {
    const connection = await mysql.createConnection(url);
    return connection
      .query(text)
      .then(([rows]) => rows)
      .finally(() => connection.end());
  }

  const urlOf = (name) => `mysql://${USER}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${name}`;
  let databases = 0;
  return {
    query,
    /** The text that `mariadb-dump` writes. */
    dump(url) {
      const login = ["--no-defaults", "-h127.0.0.1", `-P${port}`, `-u${USER}`, `-p${PASSWORD}`];
      return execFileSync("mariadb-dump", [...login, "--routines", new URL(url).pathname.slice(1)], {
        encoding: "utf8",
      });
    },
    start: server.start,
    /** As a crash does: connections are cut, and the next start has to recover. */
    kill: () => server.stop("SIGKILL"),
    /** Gives the URL of an empty database. It compares text exactly, as the other engines do. */
    async createDatabase() {
      const name = `test${++databases}`;
      await query(urlOf(""), `create database ${name} collate utf8mb4_nopad_bin`);
      return urlOf(name);
    },
    async [Symbol.asyncDispose]() {
      await server.stop("SIGKILL");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
