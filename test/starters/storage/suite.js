import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cases } from "../../fixtures/starters-storage/src/cases.js";

/** Runs the cases in the `starters-storage` fixture, as `start` gives it. `more` declares further tests on that. */
export function storageSuite(name, start, more) {
  describe(name, () => {
    let app;
    beforeAll(async () => {
      app = await start();
    });
    afterAll(() => app?.[Symbol.asyncDispose]());

    test.for(Object.keys(cases))("%s", async (body) => {
      expect(await (await app.fetch("/cases", { method: "POST", body })).text()).toBe("passed");
    });
    more?.(() => app);
  });
}
