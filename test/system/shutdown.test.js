import { Agent, request } from "node:http";
import { beforeAll, describe, expect, test } from "vitest";
import { build, fixture } from "../support/project.js";
import { connectTo, isRefused, SERVERS, said, startProcess, startServer } from "../support/servers.js";

const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 10 });
const DESTROYED = "store destroyed after 0 requests";

describe.each(SERVERS)("on %s", (runtime) => {
  let bundle;
  beforeAll(async () => {
    bundle = await build(fixture("contract-server"), runtime);
  });

  describe("a server", () => {
    const start = (...args) => startServer(runtime, bundle, { args });
    const stopsListening = (server) => eventually(() => isRefused(server.url.port)).toBe(true);

    test.each([
      ["SIGTERM", 143],
      ["SIGINT", 130],
    ])("closes in Spring's order on %s and exits with %i", async (signal, code) => {
      await using server = await start("--try.code=3");
      await server.logged(/ACCEPTING_TRAFFIC/);
      server.signal(signal);
      expect(await server.exited).toBe(code);
      expect(said(server)).toEqual([
        "WebServerInitialized server",
        "ContextRefreshed",
        "ApplicationReady",
        "ReadinessChanged ACCEPTING_TRAFFIC",
        "ReadinessChanged REFUSING_TRAFFIC",
        "ContextClosed",
        DESTROYED,
      ]);
    });

    test("refuses new connections and closes idle ones, while requests and streams finish", async () => {
      await using server = await start("--try.scope");
      using idle = await connectTo(server.url.port);
      using _unused = await connectTo(server.url.port);
      idle.socket.write("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
      await eventually(idle.received).toMatch(/up$/);
      const stream = await server.fetch("/stream");
      const held = server.fetch("/held");
      await server.logged(/> held/);

      server.signal("SIGTERM");
      await idle.closed;
      await stopsListening(server);
      server.write("\n");
      expect([await (await held).text(), await stream.text()]).toEqual(["done", "first last"]);
      expect(await server.exited).toBe(143);
      expect(said(server).slice(-3)).toEqual(["answered", "session destroyed", DESTROYED]);
      expect(server.logs.join("\n")).not.toMatch(/did not stop|warn/i);
    });

    test("waits for background work before it destroys the beans", async () => {
      await using server = await start();
      await (await server.fetch("/background")).text();
      server.signal("SIGTERM");
      await stopsListening(server);
      server.write("\n");
      expect(await server.exited).toBe(143);
      expect(said(server).slice(-2)).toEqual(["background ended", DESTROYED]);
    });

    test("waits for a request whose client has left", async () => {
      await using server = await start();
      using client = await connectTo(server.url.port);
      client.socket.write("GET /held HTTP/1.1\r\nHost: a\r\n\r\n");
      await server.logged(/> held/);
      client.socket.destroy();
      server.signal("SIGTERM");
      await stopsListening(server);
      server.write("\n");
      expect(await server.exited).toBe(143);
      expect(said(server).slice(-2)).toEqual(["answered", DESTROYED]);
    });

    test.each([
      ["--boot.lifecycle.timeout-per-shutdown-phase=200ms", true],
      ["--server.shutdown=immediate", false],
    ])("cuts a request that does not end, with %s", async (setting, warns) => {
      await using server = await start(setting);
      const held = server.fetch("/held").catch(() => "cut");
      await server.logged(/> held/);
      server.signal("SIGTERM");
      expect([await server.exited, await held, said(server).at(-1)]).toEqual([143, "cut", DESTROYED]);
      expect(/gracefulShutdown.* did not stop within 200 ms/.test(server.logs.join("\n"))).toBe(warns);
    });

    test("exits at once on a second signal", async () => {
      await using server = await start();
      server.fetch("/held").catch(() => {});
      await server.logged(/> held/);
      server.signal("SIGINT");
      await server.logged(/Shutting down/);
      server.signal("SIGINT");
      expect(await server.exited).toBe(130);
      expect(said(server)).not.toContain(DESTROYED);
    });

    test("answers every request that it took, under load", async () => {
      await using server = await start();
      let answered = 0;
      const failures = [];
      async function client() {
        const agent = new Agent({ keepAlive: true });
        for (;;) {
          const body = String(Math.random());
          const reply = await post(new URL("/work", server.url), body, agent);
          if (reply.error) return failures.push(reply);
          expect(reply).toEqual({ status: 200, text: body });
          if (++answered === 300) server.signal("SIGTERM");
        }
      }
      await Promise.all(Array.from({ length: 20 }, client));
      expect(await server.exited).toBe(143);
      expect(said(server).at(-1)).toBe(`store destroyed after ${answered} requests`);
      // Node even takes the requests that are still on their way over an open connection.
      if (runtime === "node") expect(failures.filter(({ reused }) => reused)).toEqual([]);
    });

    test("exits by itself, with the generators' code, when the application closes it", async () => {
      await using server = await start("--try.code=3");
      expect(await (await server.fetch("/close", { method: "POST" })).text()).toBe("closing");
      expect(await server.exited).toBe(3);
    });

    test("destroys what it has built when a signal comes during the start", async () => {
      await using server = startProcess(runtime, bundle, { args: ["--try.slow"] });
      await server.logged(/> creating/);
      server.signal("SIGTERM");
      expect([await server.exited, said(server)]).toEqual([143, ["creating", DESTROYED]]);
      expect(server.logs.join("\n")).not.toMatch(/FAILED|Listening/);
    });
  });

  describe("a job", () => {
    const start = (...args) =>
      startProcess(runtime, bundle, { args: ["--boot.main.web-application-type=none", ...args] });

    test("runs its runners with the arguments, closes and exits with 0", async () => {
      await using job = start("--try.job", "a.csv", "b.csv");
      expect(await job.exited).toBe(0);
      expect(said(job)).toEqual([
        "ContextRefreshed",
        "job a.csv,b.csv",
        "ApplicationReady",
        "ReadinessChanged ACCEPTING_TRAFFIC",
        "ContextClosed",
        DESTROYED,
      ]);
    });

    test("publishes a generator's code before it closes", async () => {
      await using job = start("--try.code=3");
      expect([await job.exited, ...said(job).slice(-3)]).toEqual([3, "ExitCode 3", "ContextClosed", DESTROYED]);
    });

    test.each([
      ["a runner throws", 1, "--try.job=throws"],
      ["the error has a code", 7, "--try.job=throws-code"],
      ["a mapper knows the error", 64, "--try.job=throws-range"],
      ["a runner closes the context", 3, "--try.job=closes --try.code=3"],
      ["a listener closes it during the refresh", 0, "--try.quit"],
      ["a timer is left running", 3, "--try.job=leaks --try.code=3"],
      ["a generator throws", 1, "--try.code=oops"],
      ["the code would wrap around to 0", 1, "--try.code=256"],
    ])("when %s, destroys its beans and exits with %i", async (_, code, args) => {
      await using job = start(...args.split(" "));
      expect(await job.exited).toBe(code);
      expect(said(job)).toContain(DESTROYED);
    });

    test("loses no output when it fails", async () => {
      await using job = start("--try.job=floods");
      expect(await job.exited).toBe(1);
      expect(job.logs.filter((line) => line === "x".repeat(500))).toHaveLength(2000);
      expect(job.logs).toContain("APPLICATION FAILED TO START (EB_BEAN_FAILED)");
    });

    test("closes on a signal during a runner", async () => {
      await using job = start("--try.job=waits");
      await job.logged(/> job/);
      job.signal("SIGTERM");
      expect([await job.exited, ...said(job).slice(-2)]).toEqual([143, "ContextClosed", DESTROYED]);
    });

    test("is kept alive by a lifecycle that says so", async () => {
      await using job = start("--try.poller");
      await job.logged(/ACCEPTING_TRAFFIC/);
      expect(await Promise.race([job.exited, new Promise((resolve) => setTimeout(resolve, 200, "alive"))])).toBe(
        "alive",
      );
      job.signal("SIGTERM");
      expect([await job.exited, ...said(job).slice(-2)]).toEqual([143, "poller stopped", DESTROYED]);
    });
  });
});

function post(url, body, agent) {
  return new Promise((resolve) => {
    const sent = request(url, { method: "POST", agent }, async (response) => {
      resolve({ status: response.statusCode, text: (await response.toArray()).join("") });
    });
    sent.on("error", ({ code }) => resolve({ error: code, reused: sent.reusedSocket })).end(body);
  });
}
