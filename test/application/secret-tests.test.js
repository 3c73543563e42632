import { packagedFiles } from "edgeboot/packaging";
import { sql } from "edgeboot/sql";
import { beforeEach, expect, test } from "vitest";
import { lambdaHost } from "../../lib/adapters/lambda/host.js";
import { Launch } from "../../lib/src/application/launch.js";
import { planEach } from "../../lib/src/cli/build/plans/deployments.js";
import * as boot from "../../lib/src/index.js";
import { captureConsole } from "../support/app.js";

beforeEach(() => void captureConsole());

/** Plans an application with no variables, and gives a function that starts it with some. It creates no bean. */
async function planned(options, entries = []) {
  const lines = [["boot.main.lazy-initialization", "true"], ...entries].map((entry, line) => [...entry, line + 1, 1]);
  const contents = { "application.yml": [lines] };
  const app = boot.application({ name: "shop", ...options });
  const { stored } = await planEach({ application: app.options, host: lambdaHost, contents }, [
    { name: "the default", variables: {} },
  ]);
  const deployed = app.with({ files: packagedFiles(contents), plans: JSON.parse(JSON.stringify({ stored })) });
  return async (env) => {
    await using context = await new Launch(deployed.options, lambdaHost, { env }).start();
    const { evaluations } = await context.get(boot.ConditionsReport);
    return {
      ...context.options.plan.use,
      beans: context.definitions().map(({ name }) => name),
      reasons: evaluations.flatMap(({ outcomes }) => outcomes.map(({ reason }) => reason)),
    };
  };
}

const beanOn = (name, condition) => boot.bean(name, { conditions: [condition], create: () => name });
const having = (...items) => expect.arrayContaining(items);

test("a secret that is only tested for presence keeps the start planned, and the report is this start's", async () => {
  const start = await planned({
    beans: [beanOn("mail", boot.onProperty("mail.password")), beanOn("pay", boot.onProperty("pay.api-key"))],
  });
  expect(await start({})).toMatchObject({ used: true, reasons: having("mail.password is not set") });
  expect(await start({ MAIL_PASSWORD: "a", PAY_API_KEY: "b" })).toMatchObject({
    used: true,
    beans: having("mail", "pay"),
  });
  const { used, beans, reasons } = await start({ PAY_APIKEY: "b", MAIL_PASSWORD: "false" });
  expect([used, beans.includes("pay"), beans.includes("mail")]).toEqual([true, true, false]);
  expect(reasons).toContainEqual(expect.stringMatching(/is set in .*PAY_APIKEY/));
});

test("so does one behind a placeholder, or from a post-processor", async () => {
  const beans = [beanOn("mail", boot.onProperty("mail.password"))];
  const behind = await planned({ beans }, [["mail.password", "${SMTP}"]]);
  expect(await behind({ SMTP: "a" })).toMatchObject({ used: true, beans: having("mail") });
  await expect(behind({})).rejects.toThrow("SMTP");

  const process = (environment) => environment.addSource(boot.propertySource("vault", { "mail.password": "a" }));
  const added = await planned({ beans, environmentPostProcessors: [{ name: "vault", process }] });
  expect(await added({})).toMatchObject({ used: true, beans: having("mail") });
});

test("an outcome that the build has not foreseen loads the planner", async () => {
  const start = await planned({ beans: [beanOn("demo", boot.onProperty("pay.api-key", { havingValue: "demo" }))] });
  expect(await start({ PAY_API_KEY: "live" })).toMatchObject({ used: true });
  expect(await start({ PAY_API_KEY: "demo" })).toMatchObject({
    used: false,
    reason: expect.stringContaining("read secrets"),
    beans: having("demo"),
  });
});

test("a database URL picks the plan for its kind", async () => {
  const start = await planned({ starters: [sql], packages: { pg: true, mysql2: true } }, [
    ["boot.sql.migrations.enabled", "false"],
  ]);
  for (const engine of ["postgres", "mysql"]) {
    const env = { BOOT_DATASOURCE_URL: `${engine}://shop:hunter22@127.0.0.1/shop` };
    expect(await start(env)).toMatchObject({ used: true, beans: having(`${engine}DataSource`) });
  }
});
