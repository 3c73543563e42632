import { get } from "node:https";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { selfSigned } from "../support/certificate.js";
import { build, fixture, folderWith } from "../support/project.js";
import { connectTo, SERVERS, said, startProcess, startServer } from "../support/servers.js";

const own = selfSigned("server");
const client = selfSigned("client");
const cwd = folderWith({
  "tls/cert.pem": own.cert,
  "tls/key.pem": own.key,
  "tls/locked.pem": own.encryptedKey("sesame"),
  "tls/clients.pem": client.cert,
  "tls/other-key.pem": client.key,
  "application.yml": "beside: the process",
});
const withKey = (file) => ["--server.ssl.certificate=tls/cert.pem", `--server.ssl.certificate-private-key=${file}`];

function overTls(url, options) {
  return new Promise((resolve) => {
    get(url, { ca: own.cert, agent: false, ...options }, async (response) =>
      resolve((await response.toArray()).join("")),
    ).on("error", () => resolve("refused"));
  });
}

describe.each(SERVERS)("on %s", (runtime) => {
  let bundle;
  beforeAll(async () => {
    bundle = await build(fixture("contract-server"), runtime);
  });
  const start = (args, env) => startServer(runtime, bundle, { args, env, cwd });
  async function reportOf(args) {
    await using server = startProcess(runtime, bundle, { args, cwd });
    expect(await server.exited).toBe(1);
    return server.logs.join("\n");
  }

  test("each port is published and announced, and the files beside the process are read", async () => {
    await using server = await start(["--server.listeners.second.port=0", "--try.admin"]);
    const textAt = async (name) =>
      (await fetch(`http://127.0.0.1:${await server.json(`/property/local.${name}.port`)}`)).text();
    expect(await server.json("/property/local.server.port")).toBe(server.url.port);
    expect([await textAt("second"), await textAt("admin")]).toEqual(["up", "admin"]);
    expect(said(server).slice(0, 3)).toEqual(
      ["server", "second", "admin"].map((name) => `WebServerInitialized ${name}`),
    );
    expect(await server.json("/property/beside")).toBe("the process");
  });

  test("a port in use is reported, and the beans are destroyed", async () => {
    await using first = await start([]);
    const report = await reportOf([`--server.port=${first.url.port}`]);
    expect(report).toContain("APPLICATION FAILED TO START (EB_PORT_IN_USE)");
    expect(report).toContain(`Port ${first.url.port} of "127.0.0.1" is already in use.`);
    expect(report).toContain("store destroyed");
  });

  test("with port -1 it listens nowhere, and runs until a signal", async () => {
    await using server = startProcess(runtime, bundle, { args: ["--server.port=-1"] });
    await server.logged(/ACCEPTING_TRAFFIC/);
    server.signal("SIGTERM");
    expect(await server.exited).toBe(143);
    expect(server.logs.join("\n")).not.toMatch(/Listening|WebServerInitialized/);
  });

  test("TLS is served from files or text, a listener can do without it, and it drains", async () => {
    const plain = ["--server.listeners.plain.port=0", "--server.listeners.plain.ssl.enabled=false"];
    await using server = await start([`--server.ssl.certificate=file:${join(cwd, "tls/cert.pem")}`, ...plain], {
      SERVER_SSL_CERTIFICATEPRIVATEKEY: own.key.replaceAll("\n", "\\n"),
    });
    expect(await overTls(server.url)).toBe("up");
    const [, url] = await server.logged(/Listening on (http:\S+) \(plain\)/);
    expect(await (await fetch(url)).text()).toBe("up");

    const held = overTls(new URL("/held", server.url));
    await server.logged(/> held/);
    server.signal("SIGTERM");
    await server.logged(/Shutting down/);
    // Long enough for idle connections to be closed, which this one must not be taken for.
    setTimeout(() => server.write("\n"), 400);
    expect([await held, await server.exited]).toEqual(["done", 143]);
  });

  test("a key that is not the certificate's is reported", async () => {
    expect(await reportOf(withKey("tls/other-key.pem"))).toMatch(/EB_LISTEN_FAILED.*belong together/s);
  });

  const mutual = ["--server.ssl.client-auth=need", "--server.ssl.trust-certificate=tls/clients.pem"];
  const locked = [...withKey("tls/locked.pem"), "--server.ssl.key-password=sesame"];
  if (runtime === "deno") {
    test("what Deno's TLS cannot do is refused", async () => {
      expect(await reportOf([...withKey("tls/key.pem"), ...mutual])).toMatch(/EB_SSL_UNSUPPORTED.*client-auth/s);
      expect(await reportOf(locked)).toMatch(/EB_SSL_UNSUPPORTED.*key-password/s);
    });
  } else {
    test("an encrypted key is read, and only trusted clients get in", async () => {
      await using server = await start([...locked, ...mutual]);
      expect(await overTls(server.url, client)).toBe("up");
      expect(await overTls(server.url)).toBe("refused");
      expect(await overTls(server.url, selfSigned("client"))).toBe("refused");
    });

    test("a client's certificate can be optional", async () => {
      await using server = await start([...withKey("tls/key.pem"), "--server.ssl.client-auth=want", mutual[1]]);
      expect([await overTls(server.url, client), await overTls(server.url)]).toEqual(["up", "up"]);
    });
  }

  test("a body that does not come in time gets 408, and a slow route is not cut off", async () => {
    await using server = await start(["--server.timeout.request=300ms"]);
    using slow = await connectTo(server.url.port);
    slow.socket.write("POST /work HTTP/1.1\r\nHost: a\r\nContent-Length: 10\r\n\r\nhalf");
    const reply = await server.fetch("/work?for=500", { method: "POST", body: "whole" });
    expect(await reply.text()).toBe("whole");
    await expect.poll(slow.received, { timeout: 20_000 }).toMatch(/^HTTP\/1.1 408/);
  });

  if (runtime === "deno") {
    test("a timeout that Deno lacks gets a warning", async () => {
      await using server = await start(["--server.timeout.headers=1s"]);
      expect(server.logs.join("\n")).toContain("server.timeout.headers has no effect");
    });
  } else {
    test("headers that do not come in time and idle connections are cut, but no waiting request", async () => {
      await using server = await start(["--server.timeout.headers=300ms", "--server.timeout.idle=300ms"]);
      const held = server.fetch("/held");
      await server.logged(/> held/);
      using slow = await connectTo(server.url.port);
      using idle = await connectTo(server.url.port);
      slow.socket.write("GET / HTTP/1.1\r\nHo");
      idle.socket.write("POST /work HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\nup");
      expect(await slow.closed).not.toContain("200");
      expect(await idle.closed).toMatch(/up$/);
      server.write("\n");
      expect(await (await held).text()).toBe("done");
    });
  }
});
