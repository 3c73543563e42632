// Deno prints a notice once `request.signal` has been read, and nothing else tells a waiting route of a hang-up.
import { beforeAll, describe, expect, test } from "vitest";
import { build } from "../support/project.js";
import { isSelected, startServer } from "../support/servers.js";

const APP = `
  import { application } from "edgeboot";
  import { routes } from "edgeboot/web";
  import { Hono } from "hono";
  const api = new Hono().post("/echo", async (c) => c.text(await c.req.text())).post("/wait", async (c) => {
    console.log("waiting");
    await new Promise((resolve) => c.req.raw.signal.addEventListener("abort", resolve));
    console.log("hung up");
    return c.body(null);
  });
  export default application({ name: "notice", beans: [routes("api", { create: () => api })] });`;

/** A body of unknown length reaches its route in a copy of the request, which takes over the signal. */
const chunked = () => ({ method: "POST", body: new Blob(["hi"]).stream(), duplex: "half" });

describe.runIf(isSelected("deno"))("on Deno", () => {
  let bundle;
  beforeAll(async () => {
    bundle = await build({ "src/app.ts": APP }, "deno");
  });

  test.for([
    [[], 1],
    [["--unstable-no-legacy-abort"], 0],
  ])("with the flags %j a hang-up is noticed, and the notices number %i", async ([runtimeFlags, notices]) => {
    await using server = await startServer("deno", bundle, { runtimeFlags });
    expect(await (await server.fetch("/echo", chunked())).text()).toBe("hi");

    const client = new AbortController();
    const reply = server.fetch("/wait", { method: "POST", signal: client.signal });
    await server.logged(/^waiting$/);
    client.abort();
    await expect(reply).rejects.toThrow();
    await server.logged(/^hung up$/);

    server.signal("SIGTERM");
    await server.exited;
    expect(server.logs.filter((line) => line.includes("legacy behavior"))).toHaveLength(notices);
  });
});
