import { isDeepStrictEqual } from "node:util";
import * as fc from "fast-check";
import { Hono } from "hono";
import { beforeAll, describe, expect, test } from "vitest";
import { captureConsole } from "../support/app.js";
import { beansOf, oracleOf, request, table } from "./drawn-tables.js";
import { HONO_VERSIONS, importWith } from "./hono-versions.js";

const EXPORTS = `
export { application } from "edgeboot";
export { filter, interceptor, routes } from "edgeboot/web";
export { workers } from "edgeboot/workers";
export { Hono } from "hono";`;

describe.each(HONO_VERSIONS)("on %s", (version) => {
  let library;
  beforeAll(async () => {
    library = await importWith(version, EXPORTS);
  });

  function serve(drawn) {
    const worker = library.workers(library.application({ name: "drawn", beans: beansOf(drawn, library) }));
    return ({ method = "GET", path }, headers) =>
      worker.fetch(new Request(`http://localhost${path}`, { method, headers }), {}, { waitUntil() {} });
  }

  test("a request gets the route that a plain Hono gives it, and never past a guard that covers it", async () => {
    const lines = captureConsole();
    const seen = { answered: 0, refused: 0 };
    const holds = async (drawn, requests) => {
      const send = serve(drawn);
      const oracle = oracleOf(drawn, library.Hono);
      const newest = oracleOf(drawn, Hono);
      if ((await send({ path: "/" })).status === 503) {
        expect(lines.at(-1)).toContain("EB_MAPPING_DUPLICATE");
        return;
      }
      for (const each of requests) {
        const response = await send(each, { Token: "yes" });
        const answer = response.ok ? await response.json() : undefined;
        // Up to 4.13.0, Hono passes over `/:a/*` where `/:b` matches too. That fault is not copied.
        const isMended = version === "hono410" && isDeepStrictEqual(answer, await newest.answer(each));
        if (!isMended) expect([each, answer]).toEqual([each, await oracle.answer(each)]);
        if (!answer) continue;
        seen.answered++;
        if (!(await oracle.covers(each.path))) continue;
        seen.refused++;
        expect([each, (await send(each)).status]).toEqual([each, 401]);
      }
    };
    const requests = fc.array(request, { minLength: 15, maxLength: 15 });
    await fc.assert(fc.asyncProperty(table, requests, holds), { seed: 15, numRuns: Number(process.env.RUNS ?? 60) });
    expect(seen.answered).toBeGreaterThan(100);
    expect(seen.refused).toBeGreaterThan(30);
  });

  test.each([
    ["/wiki/:page{.+}/admin/*", "/wiki/*", "/wiki/home/admin/admins"],
    ["/wiki/:page{.+}/admin/*", "/wiki/:page{.+}", "/wiki/home/admin/admins"],
    ["/wiki/:page{.*}/admin/*", "/wiki/*", "/wiki/home/admin/admins"],
    ["/wiki/:page{.+}", "/wiki/:page", "/wiki/a%0Ab"],
    ["/users/:id/*", "/users/:userId/orders", "/users/7/orders"],
    ["/files/@team/*", "/files/:owner/:name", "/files/%40team/plan.txt"],
  ])("the guard %s over the route %s refuses %s", async (guard, route, path) => {
    captureConsole();
    for (const kind of ["filter", "interceptor"]) {
      const send = serve({
        guards: [{ kind, path: guard }],
        mounts: [{ path: "/", routes: [{ method: "GET", path: route }] }],
      });
      expect([(await send({ path })).status, (await send({ path }, { Token: "yes" })).status]).toEqual([401, 200]);
    }
  });

  test("an expression may take slashes ahead of another parameter", async () => {
    captureConsole();
    const routes = [{ method: "GET", path: "/files/:path{.+}/:version" }];
    const response = await serve({ guards: [], mounts: [{ path: "/", routes }] })({ path: "/files/a/b.txt/3" });
    expect((await response.json()).param).toEqual({ path: "a/b.txt", version: "3" });
  });
});
