import { bean, logger, properties, setting } from "edgeboot";
import { expect, test } from "vitest";
import { captureConsole, failureOf, start } from "../support/app.js";
import { edgeboot, folderWith } from "../support/project.js";

const SECRETS = [
  ...["db.pwd", "db.pass", "db.pw", "mail.smtpPass", "ldap.bind_pwd", "tls.storepass", "hash.salt", "users[0].pass"],
  ...["jwt.key", "app.cipher-key", "app.aesKey", "encrypt.key", "remember-me.key", "azure.account-key"],
  ...["registry.basic.auth.user.info", "otlp.headers.Authorization"],
];
const ORDINARY = [
  ...["proxy.bypass", "map.compass", "rock.basalt", "render.first-pass", "trip.boardingPass", "pass.length"],
  ...["cache.key", "orders.routing-key", "table.partition-key", "jwt.public-key", "theme.design-key", "jwt.key-id"],
];

async function shownBy(lines, env) {
  const cwd = folderWith({ "application.properties": lines.join("\n") });
  const { properties } = JSON.parse((await edgeboot(["config", "--json"], { cwd, env })).stdout);
  return Object.fromEntries(Object.entries(properties).map(([key, { value }]) => [key, value]));
}

test("config masks a value by its name or its form, and no other", async () => {
  const options = {
    jaas: ['Plain required username="ann" password="a \\\\"b";', 'Plain required username="ann" password="******";'],
    short: ["Scram required password = 'abc';", "Scram required password = '******';"],
    libpq: ["host=db password=abc dbname=shop", "host=db password=****** dbname=shop"],
    odbc: ["Server=db;Pwd=abc;Uid=ann", "Server=db;Pwd=******;Uid=ann"],
    switch: ["mysql://db?usePassword=true", "mysql://db?usePassword=true"],
  };
  const shown = await shownBy([
    ...SECRETS.map((key) => `${key}=hidden-value`),
    ...ORDINARY.map((key) => `${key}=ordinary`),
    ...Object.entries(options).map(([key, [written]]) => `${key}=${written}`),
  ]);
  expect(shown).toEqual({
    ...Object.fromEntries(SECRETS.map((key) => [key, "******"])),
    ...Object.fromEntries(ORDINARY.map((key) => [key, "ordinary"])),
    ...Object.fromEntries(Object.entries(options).map(([key, [, masked]]) => [key, masked])),
  });
});

test("the log masks what such settings hold, and leaves ordinary words alone", async () => {
  const lines = captureConsole();
  const settings = properties("db", { pass: setting.string(), login: setting.string(), bypass: setting.string() });
  const user = bean("user", {
    inject: [settings, logger("shop")],
    create: (_, log) => [log.warn("swordfish and marlin-7 at localhost")],
  });
  const env = { DB_PASS: "swordfish", DB_LOGIN: 'required password="marlin-7";', DB_BYPASS: "localhost" };
  await start({ beans: [user] }, { env });
  expect(lines.join()).toContain("****** and ****** at localhost");
});

test("a shell's working directory is no password", async () => {
  captureConsole();
  const failing = bean("failing", { create: () => Promise.reject(new Error("/srv/shop, /srv/other and swordfish")) });
  const env = { PWD: "/srv/shop", OLDPWD: "/srv/other", MYSQL_PWD: "swordfish" };
  expect((await failureOf({ beans: [failing] }, { env })).description).toContain("/srv/shop, /srv/other and ******");
});
